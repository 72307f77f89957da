# A fragment of Autoware's diagnostic graph, for the autoware_diagnostics adapter.
# On this route a dead responder stops the vehicle, and Autoware will not engage without one.
#
# Copy it beside autoware-main.yaml, and add to that file's `files`:
#   - { path: $(dirname)/autoware_diagnostic_graph.yaml }
# Autoware asks only whether its present mode is available. So add to the lists of all of
# /autoware/modes/autonomous, /autoware/modes/local and /autoware/modes/remote:
#   - { type: link, link: /driver_vitals/stop_request }
# In the local and remote modes only the emergency stop brakes: see docs/vehicles/autoware.md.
# Do not link it under /autoware/system: the stopping manoeuvres depend on that unit themselves.
units:
  - path: /driver_vitals/stop_request
    type: diag
    node: driver_vitals
    name: stop_request
    timeout: 1.0
