import pytest

import termfit as tf


@pytest.fixture(scope="session")
def synthetic_quotes():
    return tf.read_quotes(tf.datasets.path("synthetic_gilts.csv.gz"), market="gilt")


@pytest.fixture(scope="session")
def synthetic_history(synthetic_quotes):
    return tf.fit_history(synthetic_quotes, jobs=1)
