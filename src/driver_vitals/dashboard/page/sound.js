// Tones made in the page. Browsers stay silent until the first touch.
const TUNES = {
  warning: { notes_hz: [1320, 990, 1320, 990], note_s: 0.2, gain: 0.6, repeat_s: 1 },
  decelerating: { notes_hz: [880, 660], note_s: 0.45, gain: 0.6, repeat_s: 1 },
  holding: { notes_hz: [660], note_s: 0.5, gain: 0.4, repeat_s: 3 },
  unknown: { notes_hz: [520, 390], note_s: 0.25, gain: 0.4, repeat_s: 3, times: 5 },
  check: { notes_hz: [784, 988, 1175], note_s: 0.18, gain: 0.5, repeat_s: 1.5, shape: "triangle" },
  caution: { notes_hz: [660, 880], note_s: 0.2, gain: 0.2, repeat_s: 60 },
  lost: { notes_hz: [520, 390], note_s: 0.25, gain: 0.2, repeat_s: 3, times: 1 },
};

class Sound {
  #context = new AudioContext();
  #name = null;
  #due_s = 0;
  #left = 0;

  get enabled() {
    return this.#context.state === "running";
  }

  enable() {
    // Otherwise an iPhone's silent switch mutes the alarm.
    if (navigator.audioSession) navigator.audioSession.type = "playback";
    return this.#context.resume();
  }

  // Call often with the tune that is due, or null.
  follow(name, now_s) {
    if (name !== this.#name) [this.#name, this.#due_s, this.#left] = [name, now_s, TUNES[name]?.times ?? Infinity];
    if (name && this.enabled && this.#left > 0 && now_s >= this.#due_s) {
      this.#due_s = now_s + TUNES[name].repeat_s;
      this.#left -= 1;
      this.play(name);
    }
  }

  play(name) {
    const { notes_hz, note_s, gain, shape = "square" } = TUNES[name];
    notes_hz.forEach((frequency, index) => {
      const start_s = this.#context.currentTime + index * note_s;
      const tone = new OscillatorNode(this.#context, { type: shape, frequency });
      const volume = new GainNode(this.#context, { gain });
      volume.gain.setTargetAtTime(0, start_s + 0.75 * note_s, 0.05 * note_s);
      tone.connect(volume).connect(this.#context.destination);
      tone.start(start_s);
      tone.stop(start_s + note_s);
    });
    if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.(1000 * note_s);
  }
}
