"""A private PulseAudio whose null sink stands in for a sound card."""

import subprocess
import time

import numpy as np

CARD_RATE_HZ = 44100


class SoundServer:
    """This process's children take it for the machine's, and its sink for the default input."""

    def __init__(self, folder, monkeypatch):
        self._folder, self._socket = folder, folder / "pulse"
        self._processes = []
        (folder / "client.conf").write_text("autospawn = no\nenable-shm = no\n")
        # The only device that ALSA knows, so that no real microphone is opened.
        (folder / "alsa.conf").write_text(
            "pcm.default { type pulse }\nctl.default { type pulse }\n"
        )
        for name in ("PULSE_RUNTIME_PATH", "PULSE_STATE_PATH", "XDG_CONFIG_HOME"):
            monkeypatch.setenv(name, str(folder / "run"))
        monkeypatch.setenv("PULSE_SERVER", f"unix:{self._socket}")
        monkeypatch.setenv("PULSE_CLIENTCONFIG", str(folder / "client.conf"))
        monkeypatch.setenv("ALSA_CONFIG_PATH", str(folder / "alsa.conf"))
        for name in ("DBUS_SYSTEM_BUS_ADDRESS", "DBUS_SESSION_BUS_ADDRESS"):
            monkeypatch.setenv(name, f"unix:path={folder / 'no_bus'}")

    def start(self):
        self._socket.unlink(missing_ok=True)
        command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--realtime=no"]
        command += ["--high-priority=no", "--disable-shm", "--log-level=error"]
        command += ["-L", f"module-null-sink sink_name=seat rate={CARD_RATE_HZ} norewinds=1"]
        command += ["-L", f"module-native-protocol-unix auth-anonymous=1 socket={self._socket}"]
        self._processes.append(server := subprocess.Popen(command))
        while not self._socket.exists():
            assert server.poll() is None
            time.sleep(0.02)

    def play(self, signal, rate_hz):
        times_s = np.arange(round(len(signal) / rate_hz * CARD_RATE_HZ)) / CARD_RATE_HZ
        sound = np.interp(times_s, np.arange(len(signal)) / rate_hz, signal)
        path = self._folder / "sound.raw"
        sound.astype("<f4").tofile(path)
        command = ["pacat", "--device=seat", "--format=float32le", "--channels=1", "--raw"]
        self._processes.append(subprocess.Popen([*command, f"--rate={CARD_RATE_HZ}", path]))

    def stop(self):
        while self._processes:
            process = self._processes.pop()
            process.kill()
            process.wait()
