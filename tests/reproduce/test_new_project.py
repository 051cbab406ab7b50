from helpers import finish, start


def test_a_new_project_is_a_working_pipeline_and_replaces_nothing(tmp_path):
    finish(start(tmp_path, "-m", "reproduce", "--init", "my paper"))
    folder = tmp_path / "my paper"
    finish(start(folder, "-m", "dvc", "repro", "data@ball"))
    assert (folder / "data/ball/ball.npz").exists()
    assert "analytics = false" in (folder / ".dvc/config").read_text()
    assert "not empty" in finish(start(tmp_path, "-m", "reproduce", "--init", folder), 2)
