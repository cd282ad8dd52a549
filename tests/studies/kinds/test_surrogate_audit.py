import pytest

TARGETS = {"psi": 0.002, "beta": 0.03, "crack-mean": 0.01, "crack-std": 0.01}


@pytest.fixture
def result(example_result):
    return example_result("fuselage-surrogates")


@pytest.mark.parametrize("name", TARGETS)
def test_the_example_meets_its_targets_and_reports_every_figure(result, name):
    surface = result.to_dict()["surfaces"][name]
    assert 0 < surface["rms_error"] <= TARGETS[name]
    assert abs(surface["bias"]) <= surface["rms_error"] <= surface["p99_error"] <= surface["max_error"]
    assert surface["points"] >= 200
    assert 0.1 < surface["unsafe_share"] < 0.9
    assert surface["learning_curve"][0]["rms_error"] > surface["rms_error"]
    assert len(surface["families"]) == 5
    assert surface["families"]["gaussian-process"]["band_coverage"] > 0.8
    assert surface["families"]["polynomial"]["band_coverage"] is None


def test_the_effect_on_schedules_is_small_and_not_nothing(result):
    effects = result.to_dict()["effects"]
    assert list(effects) == [*TARGETS, "all"]
    assert 0 < abs(effects["all"]["inspection_time_error"]) < 0.02
    assert 0 < abs(effects["all"]["pf_ratio"] - 1) < 0.3


def test_timings_stay_under_run_and_a_faster_direct_calculation_is_named(result):
    data = result.to_dict()
    facts = data.pop("run")["surfaces"]
    assert "seconds" not in str(data)
    assert any(each["direct_is_faster"] for each in facts.values()) == ("is faster" in result.answer[-1])
    assert list(result.figures) == ["predicted", "residuals", "learning", "families"]
