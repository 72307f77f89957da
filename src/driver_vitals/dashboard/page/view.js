// Puts the current events on the page. An event that is absent is shown as unknown.
const UNKNOWN = "--";
const MARKS = { normal: "✓", caution: "!", danger: "!", unavailable: "?", no_data: "×" };
const TONES = ["stable", "vasoconstricted", "vasodilated", "shock"];
const ALARMS = ["warning", "decelerating", "holding"];
const DOUBTFUL_QUALITY = 0.5;
const KMH_PER_MPS = 3.6;

const element = (id) => document.getElementById(id);
const fixed = (value, digits = 0, unit = "") => (value == null ? UNKNOWN : value.toFixed(digits) + unit);
const percent = (share) => fixed(share == null ? null : 100 * share, 0, "%");
const kmh = (response) => (response?.speed_mps == null ? "" : fixed(Math.abs(response.speed_mps) * KMH_PER_MPS));

// Writing only changes keeps screen readers from repeating themselves.
function put(id, words) {
  const target = element(id);
  if (target.textContent !== words) target.textContent = words;
  target.classList.toggle("unknown", words === UNKNOWN);
  if (target.classList.contains("notice")) target.hidden = !words;
}

function putShare(id, share, high = false) {
  put(id, percent(share));
  const bar = element(`${id}-bar`);
  bar.style.setProperty("--share", percent(share ?? 0));
  bar.dataset.state = high ? "high" : "";
}

function showStatus({ alert }, linkProblem) {
  const state = alert?.level ?? "no_data";
  element("status").dataset.state = state;
  put("status-mark", MARKS[state]);
  put("level", text(alert ? `level_${state}` : state));
  if (!alert) put("cause", text(linkProblem ?? "not_monitored"));
  else put("cause", alert.cause === "none" && state !== "normal" ? "" : text(`cause_${alert.cause}`));
}

function signalNote(signal) {
  if (signal.contact === "absent") return "signal_absent";
  const flag = ["missing", "clipping", "movement", "beats_only"].find((name) => signal[name]);
  return `signal_${flag ?? (signal.pulse_visible ? "visible" : "hidden")}`;
}

function showVitals({ vitals, blood_pressure: pressure, risk }) {
  put("heart-rate", fixed(vitals?.heart_rate_bpm));
  put("breathing", fixed(vitals?.breathing_rate_per_min));
  putShare("quality", vitals?.signal.quality, vitals?.signal.quality < DOUBTFUL_QUALITY);
  put("quality-note", vitals ? text(signalNote(vitals.signal)) : "");
  const reading = pressure?.valid && `${fixed(pressure.systolic_mmhg)}/${fixed(pressure.diastolic_mmhg)}`;
  put("pressure", reading || UNKNOWN);
  put("pressure-note", pressure ? text(`pressure_${pressure.status}`, fixed(pressure.uncertainty_mmhg)) : "mmHg");
  const forecast = risk?.forecast_valid ? risk : null;
  putShare("risk", forecast?.probability, forecast?.probability >= forecast?.threshold);
  put("risk-note", forecast ? text("risk_horizon", fixed(forecast.horizon_s / 60)) : text("risk_none"));
}

function showVascular({ vascular: beat }) {
  // Once shown, the card stays, so that a loss is seen as one.
  if (beat) element("vascular").hidden = false;
  if (element("vascular").hidden) return;
  put("tone", text(beat ? `tone_${beat.tone}` : "no_data"));
  put("stiffness", beat?.stiffness == null ? UNKNOWN : String(Number(beat.stiffness.toPrecision(3))));
  put("stiffness-ratio", fixed(beat?.stiffness_ratio, 2, "×"));
  put("tau", fixed(beat?.tau_s, 2, " s"));
  for (const tone of TONES) putShare(`p-${tone}`, beat?.[`p_${tone}`], tone === "shock");
  const notes = [
    beat && beat.status !== "fitted" && `fit_${beat.status}`,
    beat?.held && "fit_held",
    beat?.simulated_model && "simulated_model",
  ];
  put("vascular-note", notes.filter(Boolean).map((key) => text(key)).join(" "));
  drawLoop(element("loop"), beat);
}

// The status already tells of the first two.
function faultOf(response) {
  const told = ["no_alerts", "monitor_unavailable", "none"].includes(response.fault);
  return told ? "" : text(`fault_${response.fault}`);
}

function showResponder({ response }, linkProblem) {
  const on = response && response.state !== "off";
  // The details are in English, for whoever looks after the vehicle.
  element("fault").dataset.detail = on ? response.fault_detail : "";
  if (on) put("fault", faultOf(response));
  else put("fault", linkProblem ? "" : text(response ? "responder_off" : "responder_silent"));
  const mode = response?.muted_s > 0 ? "muted" : response?.actuating ? "armed" : "observing";
  const able = on && (mode !== "armed" || response.fault === "none");
  put("responder", able ? text(`responder_${mode}`, Math.ceil(response.muted_s)) : "");
  put("speed", kmh(response) && `${kmh(response)} km/h`);
}

// An alarm outlasts a loss of data: only the responder can say that it is over.
function alarmState({ response }, previous) {
  if (!response) return previous && "unknown";
  return ALARMS.includes(response.state) ? response.state : null;
}

function alarmCause(state, { response, alert }) {
  if (state === "unknown") return "alarm_lost";
  if (state === "holding") return "alarm_help";
  const measured = response.trigger === "automatic" && alert?.level === "danger";
  return measured ? `cause_${alert.cause}` : `trigger_${response.trigger}`;
}

function showAlarm(state, events) {
  element("alarm").hidden = !state;
  element("main").inert = Boolean(state);
  if (!state) return;
  const { response } = events;
  const counting = state === "warning" && response.countdown_s != null;
  element("cuff").close();
  element("alarm").dataset.state = state;
  const imagined = response && !response.actuating;
  put("alarm-title", text(`${imagined && state !== "warning" ? "would" : "alarm"}_${state}`));
  put("alarm-cause", text(alarmCause(state, events)));
  put("count-label", counting ? text(imagined ? "would_brake_in" : "braking_in") : "");
  put("count", counting ? String(Math.max(0, Math.ceil(response.countdown_s))) : kmh(response));
  put("count-unit", counting ? text("seconds") : kmh(response) && "km/h");
  put("alarm-fault", imagined ? text("alarm_observing") : response ? faultOf(response) : "");
  element("cancel").hidden = state === "holding";
  element("release").hidden = state !== "holding";
}

function addPosteriorRows() {
  const row = (tone) =>
    `<span data-text="tone_${tone}"></span><div id="p-${tone}-bar" class="bar"></div><b id="p-${tone}"></b>`;
  element("posteriors").innerHTML = TONES.map(row).join("");
}

function showLanguage(language) {
  document.documentElement.lang = language;
  document.title = text("title");
  for (const target of document.querySelectorAll("[data-text]")) target.textContent = text(target.dataset.text);
  for (const target of document.querySelectorAll("[data-label]")) target.ariaLabel = text(target.dataset.label);
}
