"""What column headers mean, in English, Japanese and a few loggers' dialects."""

import re
import unicodedata

from driver_vitals.core.signals import SEAT_CHANNELS

UNDECODED = "\ufffd"  # stands for bytes of an unknown code page
OTHER_UNIT = "other"  # of a signal, which is never converted
_UNITS = {
    "s": "s sec secs second seconds 秒",
    "ms": "ms msec millis millisecond milliseconds ミリ秒",
    "us": "us μs usec micros microsecond microseconds マイクロ秒",
    "ns": "ns nsec nanos nanosecond nanoseconds",
    "min": "min mins minute minutes 分",
    "h": "h hr hrs hour hours",
    "d": "day days",
    "mmhg": "mmhg",
    "kpa": "kpa",
    "bpm": "bpm 拍_分 回_分 1_min",
    OTHER_UNIT: "v mv uv μv volt volts pa g m_s2 m_s_2 au a_u nu count counts adc lsb unit units",
}
_ROLES = {
    "time": "time t timestamp time_stamp stamp elapsed elapsed_time datetime date_time clock zeit "
    "temps x_value relative_time unix_time epoch onset start start_time window_start beat_time "
    "時間 時刻 日時 経過時間 タイムスタンプ 開始 開始時刻",
    "date": "date datum 日付 年月日",
    "index": "index idx sample samples sample_index sample_number n no number row counter "
    "unnamed_0 番号 サンプル サンプル番号",
    "interval": "interval rr rri rr_interval ibi nn 心拍間隔 拍間隔 rr間隔",
    "left": "left l 左 左側",
    "right": "right r 右 右側",
    "lumbar": "lumbar centre center middle 腰 腰部 腰椎 中央",
    "imu": "imu 車体振動 車両振動",
    "signal": "signal apw seat seat_signal bcg scg pcg 信号 体表脈波",
    "ecg": "ecg ekg ii mlii ecg_ii lead_ii 心電図",
    "abp": "abp art arterial_pressure bp pressure 血圧 動脈圧",
    "pleth": "pleth ppg plethysmogram 容積脈波 指尖容積脈波",
    "hr_bpm": "hr heart_rate heartrate pulse_rate 心拍数 心拍 脈拍 脈拍数",
    "sbp_mmhg": "sbp sys systolic abpsys abp_sys systolic_pressure 収縮期血圧 最高血圧 "
    "systolic_bp systolic_blood_pressure art_sys",
    "dbp_mmhg": "dbp dia diastolic abpdias abp_dias diastolic_pressure 拡張期血圧 最低血圧 "
    "diastolic_bp diastolic_blood_pressure art_dia",
    "map_mmhg": "map mbp abpmean abp_mean mean_pressure mean_arterial_pressure 平均血圧 平均動脈圧 "
    "mean_bp mean_blood_pressure art_mean",
    "breaths_per_min": "breaths_per breathing_rate breathing_rate_per resp_rate 呼吸数",
    "kind": "kind event type trial_type label stimulus category 種類 種別 イベント 事象 刺激",
    "duration": "duration length 長さ 持続時間 継続時間",
    "end": "end end_time stop offset 終了 終了時刻",
}
UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_SENSOR_WORDS = re.compile(
    r"seat|back|sensor|mic(rophone)?|signal|apw|センサー?|マイク|信号|脈波|_"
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
    return UNIT_OF.get(to_key(text), "")


def role_and_unit(name: str) -> tuple[str, str]:
    """What a header says its column holds, and in which unit. Either may be empty."""
    name = _GARBLED_MICRO.sub("u", name)
    key = to_key(name)
    if role := _role(key):
        return role, ""
    name = unicodedata.normalize("NFKC", name)
    if bracketed := _BRACKETED.search(name):
        role, unit = role_and_unit(name[: bracketed.start()])
        return role, to_unit(bracketed[1]) or unit
    stem, _, last = to_key(re.sub(r"(?<=[a-z])(?=[A-Z][a-z]+$)", "_", name)).rpartition("_")
    if last not in UNIT_OF:
        stem, _, last = key.rpartition("_")
    if last not in UNIT_OF:
        return "", ""
    return _role(stem.removesuffix("_in")), UNIT_OF[last]


def _role(key: str) -> str:
    """A place on the seat may come with a word for the sensor: `left_mic`, `腰部センサ`."""
    place = ROLE_OF.get(_SENSOR_WORDS.sub("", key), "")
    return ROLE_OF.get(key, place if place in SEAT_CHANNELS else "")
