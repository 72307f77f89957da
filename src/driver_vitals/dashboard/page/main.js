// Asks the server for the state, lets it expire, and sends the driver's commands.
const STATE_TIMEOUT_MS = 1500;
const COMMAND_TIMEOUT_MS = 3000;
const RETRY_MS = 300;
const REFRESH_MS = 100;
const FRAME_MS = 40;
const HOLD_MS = 2000;

const query = new URLSearchParams(location.search);
const headers = query.has("token") ? { Authorization: `Bearer ${query.get("token")}` } : {};
const sound = new Sound();
const wave = new WavePlot();
const steady_s = () => performance.now() / 1000;
let latest = { events: {}, asked_s: 0, asked_ms: 0 };
let linkProblem = null;
let alarm = null;
let wasMonitored = false;

// Ages count from the request, so a reply that was held up on the way is already old.
// The steady clock may stand still while a phone sleeps, hence the calendar too.
function currentEvents() {
  const age_s = Math.max(steady_s() - latest.asked_s, (Date.now() - latest.asked_ms) / 1000);
  return Object.fromEntries(Object.entries(latest.events).filter(([, event]) => event.life_s > age_s));
}

function dueTune({ alert, response }, check) {
  if (alarm) return alarm;
  if (check) return "check";
  if (alert?.level === "danger" && !response) return "warning";
  const monitored = Boolean(alert && response) && alert.cause !== "signal_lost";
  wasMonitored ||= monitored;
  if (wasMonitored && !monitored) return "lost";
  return response?.advise_break ? "caution" : null;
}

function refresh() {
  const events = currentEvents();
  const previous = alarm;
  alarm = alarmState(events, previous);
  const check = openCheck(events, alarm);
  element("main").inert = Boolean(alarm || check);
  showStatus(events, linkProblem);
  showVitals(events);
  showSources(events);
  showDetails(events);
  showVascular(events);
  showResponder(events, linkProblem);
  showCheck(check, events);
  showAlarm(alarm, events);
  if (alarm !== previous) put("alarm-reply", "");
  sound.follow(dueTune(events, check), steady_s());
  element("sound").dataset.state = sound.enabled ? "on" : "off";
  put("sound", text(`sound_${element("sound").dataset.state}`));
}

async function poll() {
  for (;;) {
    const asked = { asked_s: steady_s(), asked_ms: Date.now() };
    try {
      const reply = await fetch("state?paced", { headers, signal: AbortSignal.timeout(STATE_TIMEOUT_MS) });
      if (reply.ok) latest = { events: await reply.json(), ...asked };
      linkProblem = reply.ok ? null : reply.status === 401 ? "wrong_token" : "no_connection";
    } catch {
      linkProblem = "no_connection";
    }
    refresh();
    if (linkProblem) await new Promise((wake) => setTimeout(wake, RETRY_MS));
  }
}

// Shows a failure, and a success that has words, in the element `replyId`.
async function command(name, replyId, body = {}) {
  put(replyId, "");
  const request = { method: "POST", headers, body: JSON.stringify(body) };
  const reply = await fetch(name, { ...request, signal: AbortSignal.timeout(COMMAND_TIMEOUT_MS) }).catch(() => null);
  const outcome = { 200: `done_${name}`, 409: `refused_${name}` }[reply?.status] ?? "no_answer";
  element(replyId).dataset.state = reply?.ok ? "done" : "";
  put(replyId, outcome in TEXTS ? text(outcome) : "");
}

// A finger that slides on a rough road makes no click, so the touch itself counts.
function onPress(button, action) {
  button.addEventListener("pointerdown", action);
  button.addEventListener("click", (event) => event.detail === 0 && action());
  // The button is gone by then, and the click would land on whatever lay under it.
  button.addEventListener("touchend", (event) => event.preventDefault());
}

function onHold(button, action) {
  let timer = null;
  const end = () => {
    clearTimeout(timer);
    button.classList.remove("held");
  };
  const begin = () => {
    end();
    button.classList.add("held");
    timer = setTimeout(action, HOLD_MS);
  };
  button.style.setProperty("--hold", `${HOLD_MS}ms`);
  button.addEventListener("pointerdown", begin);
  button.addEventListener("keydown", (event) => [" ", "Enter"].includes(event.key) && !event.repeat && begin());
  button.addEventListener("contextmenu", (event) => event.preventDefault());
  for (const name of ["pointerup", "pointerleave", "pointercancel", "keyup", "blur"]) button.addEventListener(name, end);
}

function wireCommands() {
  onPress(element("check"), () => command("answer_check", "check-reply"));
  onPress(element("cancel"), () => command("cancel", "alarm-reply"));
  onHold(element("release"), () => command("release", "alarm-reply"));
  element("baseline").onclick = () => command("set_vascular_baseline", "baseline-reply");
  element("cuff-close").onclick = () => element("cuff").close();
  element("cuff-open").onclick = () => {
    element("cuff-form").reset();
    put("cuff-reply", "");
    element("cuff").showModal();
  };
  element("cuff-form").onsubmit = (event) => {
    event.preventDefault();
    const entries = [...new FormData(event.target)].map(([name, value]) => [name, Number(value)]);
    command("calibrate", "cuff-reply", Object.fromEntries(entries));
  };
}

// The choice lives in the address, so a reload or a bookmark keeps it.
function wireLanguage() {
  const preferred = navigator.languages.map((tag) => tag.slice(0, 2));
  const wishes = [query.get("lang"), document.documentElement.dataset.language, ...preferred, LANGUAGES[0]];
  showLanguage(wishes.find((wish) => LANGUAGES.includes(wish)));
  element("language").onclick = () => {
    query.set("lang", LANGUAGES.find((language) => language !== document.documentElement.lang));
    history.replaceState(null, "", `?${query}`);
    showLanguage(query.get("lang"));
    refresh();
  };
}

function wireDetails() {
  const show = () => (element("main").dataset.details = query.has("details") ? "open" : "closed");
  element("details").onclick = () => {
    if (query.has("details")) query.delete("details");
    else query.set("details", "");
    history.replaceState(null, "", `?${query}`);
    show();
    refresh();
  };
  show();
}

function drawWaves() {
  if (document.hidden) return;
  const events = currentEvents();
  wave.draw(element("wave"), events.vitals?.trace, steady_s());
  drawDetails(events, steady_s());
}

function wireDevice() {
  const keepAwake = () => navigator.wakeLock?.request("screen").catch(() => null);
  for (const name of ["pointerup", "click", "keydown"]) addEventListener(name, () => sound.enable());
  element("sound").onclick = () => sound.enable().then(() => sound.play("caution")).then(keepAwake);
  document.addEventListener("visibilitychange", () => {
    refresh();
    keepAwake();
  });
  keepAwake();
}

addPosteriorRows();
wireLanguage();
wireCommands();
wireDetails();
wireDevice();
refresh();
setInterval(refresh, REFRESH_MS);
setInterval(drawWaves, FRAME_MS);
poll();
