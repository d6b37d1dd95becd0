"""Two weeks of shifts on a ward: rules that must hold, wishes that may not, and then fairness."""

from encode import Model, solve

OFF, DAY, NIGHT = range(3)
PEOPLE, DAYS = ["Ada", "Ben", "Cho", "Dev", "Eli", "Fay"], 14
WISHES = {"Ada": [5, 6], "Ben": [5, 6], "Cho": [5, 12], "Dev": [5], "Fay": [0, 1]}  # days off

model = Model()
shift = model.array("shift", (len(PEOPLE), DAYS), [OFF, DAY, NIGHT])
model.add((shift == DAY).sum(axis=0) == 2, label="two by day")
model.add((shift == NIGHT).sum(axis=0) == 1, label="one by night")

# At most two nights in a row, and then a day off. A transition is (state, shift, next state).
nights = [
    ("rested", OFF, "rested"),
    ("rested", DAY, "rested"),
    ("rested", NIGHT, "one night"),
    ("one night", NIGHT, "two nights"),
    ("one night", OFF, "rested"),
    ("two nights", OFF, "rested"),
]
for person, row in zip(PEOPLE, shift):
    model.regular(row, "rested", nights, ["rested", "one night", "two nights"], label="rest")
    model.sequence(row, [DAY, NIGHT], 5, 0, 4, label="at most four days in a row")
    for day in WISHES.get(person, []):
        model.add(row[day] == OFF, weight=1, label=f"{person} is off on day {day}")

model.then_minimize((shift != OFF).sum(axis=1).max())

result = solve(model, time_limit=60)
for person, shifts in zip(PEOPLE, result[shift]):
    print(person, "".join(".DN"[each] for each in shifts))
print("not granted:", result.broken)
print(result.status, result.objectives)
