# A fragment of Autoware's diagnostic graph, for the autoware_diagnostics adapter.
# On this route a dead responder stops the vehicle, and Autoware will not engage without one.
#
# Copy it beside autoware-main.yaml, and add two lines to that file:
#   to `files`:                                 - { path: $(dirname)/autoware_diagnostic_graph.yaml }
#   to the list of /autoware/modes/autonomous:  - { type: link, link: /driver_vitals/stop_request }
# Do not link it under /autoware/system: the stopping manoeuvres depend on that unit themselves.
units:
  - path: /driver_vitals/stop_request
    type: diag
    node: driver_vitals
    name: stop_request
    timeout: 1.0
