import asyncio

from arena.web.renewal import Budget, Shared


async def test_those_who_ask_together_share_a_value_until_it_is_too_old():
    shared, made = Shared(), []

    async def make():
        made.append(len(made))
        await asyncio.sleep(0)
        return made[-1]

    assert await asyncio.gather(*(shared.get("a", make, 20) for _ in range(100))) == [0] * 100
    assert await shared.get("b", make, 20) == 1
    assert await shared.get("a", make, 0) == 2


def test_work_is_followed_by_a_rest():
    budget = Budget()
    budget.spend(0)
    assert not budget.is_spent
    budget.spend(10)
    assert budget.is_spent
