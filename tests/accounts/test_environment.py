"""A setting means what it says."""

import pytest

from carw import environment


@pytest.mark.parametrize("value", ["$ecret-key", "$$", "$HOME", "$CARW_TRIED", r"\$x", "a$b"])
def test_a_dollar_names_no_other_variable(monkeypatch, value):
    monkeypatch.setenv("CARW_TRIED", value)
    assert environment.text("CARW_TRIED") == value


def test_a_dollar_does_not_turn_a_wrong_setting_into_its_default(monkeypatch):
    monkeypatch.setenv("CARW_TRIED", "$OTHER")
    monkeypatch.setenv("OTHER", "sqlite:///other.sqlite3")
    with pytest.raises(environment.BadSetting, match="CARW_TRIED should be like postgres"):
        environment.database("CARW_TRIED")
    monkeypatch.delenv("OTHER")
    with pytest.raises(environment.BadSetting, match=r"“\$OTHER”"):
        environment.yes_or_no("CARW_TRIED")


def test_the_stated_key_is_the_one_used(home):
    home.env["CARW_SECRET_KEY"] = key = "$" + "k" * 50
    code = "from django.conf import settings; print(json.dumps(settings.SECRET_KEY))"
    assert home.python(code) == key
