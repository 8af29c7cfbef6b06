"""The models that the command and the page offer. Each imputes, scales and encodes inside the folds."""

from typing import Any

import numpy as np

MODELS = {
    "knn": "5 nearest neighbours",
    "linear": "Linear (logistic or ridge)",
    "tree": "Decision tree",
    "svm": "Support vector machine",
    "forest": "Random forest of 50 trees",
}
MOST_CATEGORIES = 30  # of one column; the rarest share the last


def model_named(name: str, classifies: bool) -> Any:
    """A pipeline for any columns of a data frame."""
    from sklearn.compose import make_column_selector, make_column_transformer
    from sklearn.impute import SimpleImputer
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import OneHotEncoder, StandardScaler

    numbers = make_pipeline(SimpleImputer(strategy="median", keep_empty_features=True), StandardScaler())
    categories = OneHotEncoder(handle_unknown="ignore", max_categories=MOST_CATEGORIES, sparse_output=False)
    prepare = make_column_transformer(
        (numbers, make_column_selector(dtype_include=np.number)),
        (categories, make_column_selector(dtype_exclude=np.number)),
    )
    return make_pipeline(prepare, _last_step(name, classifies))


def _last_step(name: str, classifies: bool) -> Any:
    from sklearn import compose, ensemble, linear_model, neighbors, preprocessing, svm, tree

    match name:
        case "knn":
            return (neighbors.KNeighborsClassifier if classifies else neighbors.KNeighborsRegressor)(5)
        case "linear":
            return linear_model.LogisticRegression(max_iter=1000) if classifies else linear_model.Ridge()
        case "tree":
            kind = tree.DecisionTreeClassifier if classifies else tree.DecisionTreeRegressor
            return kind(min_samples_leaf=3, random_state=0)
        case "svm" if classifies:
            return svm.SVC()
        case "svm":  # its constants assume a target of about unit size
            return compose.TransformedTargetRegressor(svm.SVR(), transformer=preprocessing.StandardScaler())
    return (ensemble.RandomForestClassifier if classifies else ensemble.RandomForestRegressor)(50, random_state=0)
