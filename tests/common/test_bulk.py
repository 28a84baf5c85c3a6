import gc

from common.bulk import rare_garbage_collection


def test_garbage_collection_is_as_usual_once_the_last_of_overlapping_imports_ends():
    usual = gc.get_threshold()
    first, second = rare_garbage_collection(), rare_garbage_collection()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    while_the_second_runs = gc.get_threshold()
    second.__exit__(None, None, None)
    assert gc.get_threshold() == usual
    assert while_the_second_runs != usual
