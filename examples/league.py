"""A round robin with as few breaks as can be. A break is two home or two away games in a row."""

import numpy as np

from encode import Model, solve

TEAMS = 6
teams, weeks = np.arange(TEAMS)[:, None], np.arange(TEAMS - 1)

model = Model()
rival = model.array("rival", (TEAMS, TEAMS - 1), range(TEAMS))
home = model.array("home", (TEAMS, TEAMS - 1), [0, 1])

model.add(rival != teams, label="no team plays itself")
model.add(rival[rival, weeks] == teams, label="my rival's rival is me")
model.add(home[rival, weeks] != home, label="one of the two is at home")
for row in rival:
    model.all_different(row, label="each pair meets once")
model.add(home[0] + home[1] == 1, label="teams 0 and 1 share a ground")
model.add(home[:, 1:] != home[:, :-1], weight=1, label="break")

result = solve(model, time_limit=60)
for team, games in enumerate(zip(result[rival], result[home])):
    print(f"{team}:", *(f"{'v' if here else '@'}{other}" for other, here in zip(*games)))
print(result.status, len(result.broken), "breaks")
