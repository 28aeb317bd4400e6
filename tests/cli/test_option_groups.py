import pytest

PLANS = {"json": '{"Журнал": 1, "Физика": 2}', "csv": "Code,Term\nЖурнал,1\nФизика,2\n"}


@pytest.mark.parametrize("suffix", PLANS)
@pytest.mark.parametrize("saved_as", ["koi8-r", "utf-8"])
def test_a_plan_is_read_in_the_given_encoding_unless_it_is_utf8(bacp, folder, suffix, saved_as):
    (folder / "courses.csv").write_text("Code,Credits\nЖурнал,3\nФизика,3\n", "koi8-r")
    (folder / f"plan.{suffix}").write_text(PLANS[suffix], saved_as)
    options = "--periods 2 --encoding koi8-r"
    assert bacp(f"check courses.csv plan.{suffix} {options}").exit_code == 0
    started = bacp(f"solve courses.csv --start plan.{suffix} {options}")
    assert "the starting plan" in started.stdout
