// Puts the current events on the page. An event that is absent is shown as unknown.
const UNKNOWN = "--";
const MARKS = { normal: "✓", caution: "!", danger: "!", unavailable: "?", no_data: "×" };
const TONES = ["stable", "vasoconstricted", "vasodilated", "shock"];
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

function putShare(id, share, high = false, words = percent(share)) {
  put(id, words);
  const bar = element(`${id}-bar`);
  bar.style.setProperty("--share", percent(share ?? 0));
  bar.dataset.state = high ? "high" : "";
}

function levelWords({ level, cause }) {
  return text(level === "caution" && `caution_${cause}` in TEXTS ? `caution_${cause}` : `level_${level}`);
}

// A known condition takes the place of "nothing unusual", with no colour and no sound.
function causeWords({ level, cause }, known) {
  if (cause !== "none") return text(`cause_${cause}`);
  if (level !== "normal") return "";
  return known && known.cause !== "none" ? text("known_condition", text(`cause_${known.cause}`)) : text("cause_none");
}

function showStatus({ alert, known_condition: known }, linkProblem) {
  const state = alert?.level ?? "no_data";
  element("status").dataset.state = state;
  put("status-mark", MARKS[state]);
  put("level", alert ? levelWords(alert) : text(state));
  put("cause", alert ? causeWords(alert, known) : text(linkProblem ?? "not_monitored"));
}

function signalNote(signal) {
  if (signal.contact === "absent") return "signal_absent";
  const flag = ["missing", "clipping", "movement", "beats_only"].find((name) => signal[name]);
  return `signal_${flag ?? (signal.pulse_visible ? "visible" : "hidden")}`;
}

function showVitals({ vitals, blood_pressure: pressure, risk, drowsiness }) {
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
  // An index, so not in percent, which would read as a probability.
  const isDrowsy = drowsiness?.index >= (drowsiness?.threshold ?? Infinity);
  putShare("drowsiness", drowsiness?.index, isDrowsy, fixed(drowsiness?.index, 2));
  element("drowsiness-bar").style.setProperty("--limit", percent(drowsiness?.threshold ?? -1));
}

// A second lead of one kind carries its number, as in "ECG 2".
function showSources({ pulse_sources: all }) {
  const list = element("sources");
  const sources = all?.sources ?? [];
  list.hidden = !sources.length;
  while (list.children.length > sources.length) list.lastChild.remove();
  sources.forEach(({ name, kind, state }, index) => {
    const item = list.children[index] ?? list.appendChild(document.createElement("li"));
    const number = name.match(/\d+$/)?.[0];
    Object.assign(item, { id: `source-${index}`, className: name === all.best ? "best" : "" }).dataset.state = state;
    put(item.id, `${text(`source_${kind}`)}${number ? ` ${number}` : ""}: ${text(`state_${state}`)}`);
  });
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
