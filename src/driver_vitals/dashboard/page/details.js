// The second view, for a passenger or an engineer: more waves and figures in place of the tiles.
const BREATHING_SHOWN_S = 30;
const MS_PER_S = 1000;

function showDetails({ vitals, pulse_sources: sources, drowsiness, driving }) {
  const state = element("main").dataset.details;
  put("details", text(`details_${state}`));
  if (state !== "open") return;
  put("rmssd", fixed(vitals?.variability.rmssd_ms, 0, " ms"));
  put("lf-hf", fixed(vitals?.variability.lf_hf, 2));
  put("arrival", fixed(sources?.arrival_time_s == null ? null : MS_PER_S * sources.arrival_time_s, 0, " ms"));
  put("at-wheel", drowsiness ? text("minutes", fixed(drowsiness.time_at_wheel_s / 60)) : UNKNOWN);
  const doing = driving?.reason === "none" ? `activity_${driving.activity}` : `reason_${driving?.reason}`;
  put("controls", driving ? text(doing) : UNKNOWN);
}

const breathingPlot = new TailPlot(BREATHING_SHOWN_S, false);
const pressurePlot = new TailPlot(WAVE_SHOWN_S, true);

function drawDetails({ vitals, pressure_wave: pressure }, now_s) {
  if (element("main").dataset.details !== "open") return;
  breathingPlot.draw(element("breathing-wave"), vitals?.breathing_trace, now_s);
  pressurePlot.draw(element("pressure-wave"), pressure?.trace, now_s);
}
