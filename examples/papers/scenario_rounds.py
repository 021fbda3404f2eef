"""The r-round algorithm of Ghuge, Gupta and Nagarajan for scenarios, beside OPT_r on a table to identify."""

import adaptgap as ag


def score(parts, item):
    """Per cost: the scenarios that leave their part's largest branch, and the share of the deficit gained."""
    total = 0
    for p, part in parts:
        q, _ = max(part.after(item), key=lambda branch: len(branch[1].scenarios))
        total += p * (1 - q + part.gain(item) / part.deficit)
    return total / parts[0][1].cost(item)


def ordering(state, is_small):
    """List items greedily. A part is a state that the list can lead to, in which the round still runs."""
    listed = []
    parts = [(1, state)]
    while parts:
        item = max(parts[0][1].unused, key=lambda i: score(parts, i))
        listed.append(item)
        parts = [(p * q, later) for p, part in parts for q, later in part.after(item)]
        parts = [(p, part) for p, part in parts if not part.done and not is_small(part)]
    return listed


@ag.algorithm
def scenario_rounds(state, r: int):
    """With k rounds left and s scenarios, a round ends once fewer than s^(1 − 1/k) are possible."""
    for k in range(r, 0, -1):
        s = len(state.scenarios)

        def is_small(later, k=k, s=s):
            return len(later.scenarios) ** k < s ** (k - 1)

        state = yield ordering(state, is_small), is_small


# Which of nine numbers is it? A test asks whether it is below some t, and the extremes are the likeliest.
rows = [{"name": n, "prior": f"{1 + abs(n - 5)}/29"} for n in range(1, 10)]
table = ag.from_table([row | {f"<{t}": row["name"] < t for t in range(2, 10)} for row in rows], test="*")

is_legal = ag.claim("opt_stopping(2) <= scenario_rounds(2)", id="two-rounds", on=table, expect="true")

if __name__ == "__main__":
    for r in range(1, 5):
        cost, best = ag.run(scenario_rounds, table, rounds=r).cost, ag.solve(table, r, model="stopping").cost
        print(f"r = {r}: it costs {cost}, against the best {best}")
    ag.figure("gap", table, rounds=4, models=["stopping"], algorithms=[scenario_rounds], output="rounds.png")
