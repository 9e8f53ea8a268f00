from sklearn.utils.estimator_checks import parametrize_with_checks

from sklearn_onset import EchoStateRegressor

MODELS = [EchoStateRegressor(20, random_state=0)]
SEQUENCE_MODEL = dict.fromkeys(
    ["check_methods_sample_order_invariance", "check_methods_subset_invariance"],
    "the rows are one sequence",
)


@parametrize_with_checks(MODELS, expected_failed_checks=lambda model: SEQUENCE_MODEL)
def test_models_are_ordinary_estimators(estimator, check):
    check(estimator)
