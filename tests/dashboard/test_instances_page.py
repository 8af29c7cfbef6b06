import pytest
from streamlit.testing.v1 import AppTest

import bpso


def page_with_an_optimum(instance):
    from bpso.dashboard.session import visitor
    from bpso.dashboard.views.instances.tabs import _say_optimum

    if proof := visitor().proofs.under_way(instance):
        proof.result()
    _say_optimum(instance, False)


@pytest.mark.parametrize(
    ("instance", "optimum", "method"),
    [
        (bpso.Instance([9, 6, 5], [[4 * 10**10, 3 * 10**10, 1]], [4 * 10**10]), 11, "enumeration"),
        (bpso.Instance([9, 6, 5], [[4, 3, 99]], [7]), 15, "inspection"),
    ],
)
def test_highs_gets_no_credit_for_an_optimum_that_it_did_not_prove(instance, optimum, method):
    app = AppTest.from_function(page_with_an_optimum, args=(instance,), default_timeout=60).run()
    assert f"Optimum {optimum}, proven by {method}." in app.markdown[0].value.replace("\\", "")
    assert list(instance.baselines(instance.prove(1)))[1].startswith(f"{method.capitalize()} in ")
