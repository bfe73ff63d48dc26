"""Orbit files of made-up satellites."""

from sgp4.io import fix_checksum


def tle(
    number="99001", epoch="26150.50000000", inclination=0.05, eccentricity=0.0003, anomaly=200.0, revolutions=1.0027
):
    first = f"1 {number}U 26001A   {epoch}  .00000000  00000+0  00000+0 0  999"
    shape = f"{inclination:8.4f}  80.0000 {round(eccentricity * 1e7):07d}  30.0000"
    second = f"2 {number} {shape} {anomaly:8.4f} {revolutions:11.8f}  100"
    return f"{fix_checksum(first)}\n{fix_checksum(second)}\n"


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines and trailing spaces": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}
