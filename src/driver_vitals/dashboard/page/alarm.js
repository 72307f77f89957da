// What fills the whole screen: the check, the warning and the stop.
const ALARMS = ["warning", "decelerating", "holding"];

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

// A question that no responder waits for is not asked, and a warning goes before it.
function openCheck({ check }, alarm) {
  return check?.active && !alarm ? check : null;
}

function showCheck(check, { driving }) {
  element("check").hidden = !check;
  if (!check) return put("check-reply", "");
  element("cuff").close();
  put("check-cause", check.question === "none" ? "" : text(`question_${check.question}`));
  put("check-count", check.countdown_s == null ? "" : String(Math.max(0, Math.ceil(check.countdown_s))));
  const isHeard = driving && !["stale", "frozen"].includes(driving.reason);
  put("check-hint", text(isHeard ? "check_hint_steer" : "check_hint"));
}
