"""From enrolments, to a clash that is explained, to a timetable."""

from pathlib import Path

import encode

office = Path(__file__).parent / "office"


def timetabling(available: str) -> encode.Model:
    return encode.read(
        office / "enrolments.csv",
        periods=4,
        available=office / available,
        before=office / "before.csv",
    )


print(encode.explain(timetabling("available.csv")).reason)

print("\nOnce Drama can also be in period 4:")
timetable = encode.solve(timetabling("available-revised.csv"))
for exam, period in sorted(timetable.values.items(), key=lambda entry: entry[1]):
    print(f"  period {period}: {exam}")
