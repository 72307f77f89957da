"""What column headers mean, in English, Japanese and a few loggers' dialects."""

import re
import unicodedata

from driver_vitals.core.signals import SEAT_CHANNELS

UNDECODED = "\ufffd"  # stands for bytes of an unknown code page
NO_PULSE = "no pulse"  # the role of what is measured beside a pulse: breathing, skin, markers
OTHER_UNIT = "other"  # of a signal, which is never converted
_UNITS = {
    "s": "s sec secs second seconds 秒",
    "ms": "ms msec msecs millisec millis millisecond milliseconds ミリ秒",
    "us": "us μs usec microsec micros microsecond microseconds マイクロ秒",
    "ns": "ns nsec nanos nanosecond nanoseconds",
    "min": "min mins minute minutes 分",
    "h": "h hr hrs hour hours",
    "d": "day days",
    "mmhg": "mmhg",
    "kpa": "kpa",
    "bpm": "bpm 拍_分 回_分 1_min",
    "deg": "deg degree degrees 度",
    "rad": "rad radian radians",
    "mps": "mps m_s",
    "kmh": "kmh kph kmph km_h",
    "mph": "mph",
    "nm": "nm n_m",
    "percent": "percent pct",
    OTHER_UNIT: "mg v mv uv μv volt volts pa g m_s2 m_s_2 au a_u nu count counts adc lsb "
    "unit units no_units",
}
_ROLES = {
    "time": "time t timestamp time_stamp stamp elapsed elapsed_time datetime date_time clock zeit "
    "temps x_value relative_time unix_time epoch onset start start_time window_start beat_time "
    "時間 時刻 日時 経過時間 タイムスタンプ 開始 開始時刻",
    "date": "date datum 日付 年月日",
    "index": "index idx sample samples sample_index sample_number n no number row counter "
    "nseq seq unnamed_0 番号 サンプル サンプル番号",
    "interval": "interval intervals rr rri rrs rr_interval rr_intervals rrinterval rrintervals "
    "r_r r_r_interval r_r_intervals rtor ibi ibis inter_beat_interval interbeat_interval "
    "beat_interval nn nni nn_interval nn_intervals ppi pp_interval 心拍間隔 拍間隔 rr間隔",
    "contact": "contact skin_contact sensor_contact contact_status contact_detected 接触",
    "left": "left l 左 左側",
    "right": "right r 右 右側",
    "lumbar": "lumbar centre center middle 腰 腰部 腰椎 中央",
    "imu": "imu 車体振動 車両振動",
    "signal": "signal apw seat seat_signal bcg scg pcg 信号 体表脈波",
    "ecg": "ecg ekg ii mlii ecg_ii lead_ii 心電図",
    "abp": "abp art arterial_pressure blood_pressure bp pressure 血圧 動脈圧",
    "pleth": "pleth ppg bvp ir red green plethysmogram 容積脈波 指尖容積脈波",
    "hr_bpm": "hr heart_rate heartrate pulse_rate 心拍数 心拍 脈拍 脈拍数",
    "sbp_mmhg": "sbp sys systolic abpsys abp_sys systolic_pressure 収縮期血圧 最高血圧 "
    "systolic_bp systolic_blood_pressure art_sys",
    "dbp_mmhg": "dbp dia diastolic abpdias abp_dias diastolic_pressure 拡張期血圧 最低血圧 "
    "diastolic_bp diastolic_blood_pressure art_dia",
    "map_mmhg": "map mbp abpmean abp_mean mean_pressure mean_arterial_pressure 平均血圧 平均動脈圧 "
    "mean_bp mean_blood_pressure art_mean",
    "breaths_per_min": "breaths_per breathing_rate breathing_rate_per resp_rate 呼吸数",
    "steering": "steering steer steering_angle steer_angle steering_wheel_angle wheel_angle "
    "steeringangle steeringwheelangle 操舵角 舵角 ステアリング角",
    "speed": "speed vehicle_speed vehiclespeed velocity 車速 速度",
    "torque": "torque steering_torque steeringtorque driver_torque 操舵トルク",
    "accelerator": "accelerator accelerator_pedal throttle gas アクセル アクセル開度",
    "brake": "brake brake_pedal brake_pressed ブレーキ",
    "lane_keeping": "lane_keeping lanekeeping lka lkas lane_keeping_active 車線維持",
    "kind": "kind event type trial_type label stimulus category 種類 種別 イベント 事象 刺激",
    "duration": "duration length 長さ 持続時間 継続時間",
    "end": "end end_time stop offset 終了 終了時刻",
}
UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_SENSOR_WORDS = re.compile(
    r"seat|back|sensor|mic(rophone)?|signal|apw|センサー?|マイク|信号|脈波|_"
)
# Words that tell a sensor from within a longer name, such as Shimmer_9DF2_ECG_LL_RA_24BIT_CAL.
_TELLING_WORDS = {
    "ecg": "ecg ekg electrocardiogram 心電図",
    "pleth": "ppg pleth bvp plethysmogram plethysmograph photoplethysmogram",
    "abp": "abp arterial finapres finometer portapres fiap rebap",
    "interval": "ibi rri",
    "signal": "apw bcg scg pcg",
    "": "acc accel acceleration accelerometer",
    NO_PULSE: "resp respiration respiratory breath breathing belt rip pzt thor thorax abdo abdomen "
    "flow airflow co2 o2 spo2 sao2 eda gsr conductance resistance emg eeg eog temp temperature "
    "gyro gyroscope mag magnetometer magnetic humidity battery batt light lux ambient cvp pap icp "
    "marker trigger status annotations quality rate hr bpm ppgtohr ecgtohr peak peaks onsets "
    "offsets phase range 呼吸 温度 筋電 脳波",
}
_TOLD_BY = {word: role for role, words in _TELLING_WORDS.items() for word in words.split()}
_CLOCK_WORDS = {"timestamp", "timestamps", "timestampsync", "unixtime", "millis", "micros"}
_BESIDE_TIME = "sensor phone device host system pc local utc unix sample log rel abs since start"
_TIME_WORDS = {"time", "elapsed", "seconds", *_BESIDE_TIME.split()}
_BARE_UNITS = UNIT_OF.keys() - _TOLD_BY.keys() - _CLOCK_WORDS - _TIME_WORDS
# A logger's greeting is no name, whichever sensor it speaks of.
_GREETING = re.compile(r"ready|start(ed|ing)|init|logg(er|ing)|monitor|version|connect|record|test")
_AXIS = re.compile(
    r"((.*_)?(acc|accel|acceleration|accelerometer|beschleunigung|加速度)_?(.*_)?|a_?|gf|axis_)?"
    r"(?P<axis>[xyz])(_(axis|acc|accel|acceleration|cal|uncal|raw))?"
)
_WORD = re.compile(rf"(?:[^\W_]|{UNDECODED})+")
_GARBLED_MICRO = re.compile(rf"{UNDECODED}(?=[sV]\b)")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")


def to_key(name: str) -> str:
    """A header with its case, width and punctuation evened out: `Time (s)` is `time_s`.

    `UNDECODED` stays, or the stray letters of a garbled name could pass for a known one.
    """
    return "_".join(_WORD.findall(unicodedata.normalize("NFKC", name).casefold()))


def to_unit(text: str) -> str:
    """The unit that a cell of a unit row names, or nothing."""
    symbol = unicodedata.normalize("NFKC", text).strip(" ()[]")
    return {"%": "percent", "°": "deg"}.get(symbol) or UNIT_OF.get(to_key(text), "")


def role_and_unit(name: str) -> tuple[str, str]:
    """What a header says its column holds, and in which unit. Either may be empty."""
    role, unit = _by_whole_name(_GARBLED_MICRO.sub("u", name))
    if role:
        return role, unit
    words = re.findall(r"spo2|sao2|c?o2|[^\W\d_]+", to_key(_BRACKETED.sub("", name)))
    words = [word for word in words if word not in _BARE_UNITS]
    if _CLOCK_WORDS & set(words) or ({"time", "elapsed"} & set(words) and {*words} <= _TIME_WORDS):
        return "time", unit or ("s" if "seconds" in words else "")
    if _GREETING.search(" ".join(words)) or {"time", "times"} & set(words):
        return "", unit
    # A device's name comes first, and may hold the word for another of its sensors.
    return next((_TOLD_BY[word] for word in reversed(words) if word in _TOLD_BY), ""), unit


def axis_of(name: str) -> str:
    """`x`, `y` or `z` for an accelerometer's axis, else nothing."""
    key = to_key(_BRACKETED.sub("", unicodedata.normalize("NFKC", re.sub(r"\(s\^2\)", "", name))))
    found = _AXIS.fullmatch(re.sub(r"_(m?g|m_s_?2|mps2)$", "", key))
    return found["axis"] if found else ""


def _by_whole_name(name: str) -> tuple[str, str]:
    key = re.sub(r"_(km_h|m_s|n_m)$", lambda found: "_" + UNIT_OF[found[1]], to_key(name))
    if role := _role(key):
        return role, ""
    name = unicodedata.normalize("NFKC", name)
    if bracketed := _BRACKETED.search(name):
        role, unit = _by_whole_name(name[: bracketed.start()])
        return role, to_unit(bracketed[1]) or unit
    stem, _, last = to_key(re.sub(r"(?<=[a-z])(?=[A-Z][a-z]+$)", "_", name)).rpartition("_")
    if last not in UNIT_OF or key.rpartition("_")[2] in UNIT_OF:
        stem, _, last = key.rpartition("_")
    if last not in UNIT_OF:
        return "", ""
    return _role(stem.removesuffix("_in")), UNIT_OF[last]


def _role(key: str) -> str:
    """A place on the seat may come with a word for the sensor: `left_mic`, `腰部センサ`."""
    place = ROLE_OF.get(_SENSOR_WORDS.sub("", key), "")
    return ROLE_OF.get(key, place if place in SEAT_CHANNELS else "")
