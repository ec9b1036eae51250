from reports.text import progress


def work(count, unit="calls"):
    with progress.showing():
        return list(progress.counted(range(count), "Reading", unit, count))


def test_long_work_shows_its_progress_and_loses_nothing(monkeypatch, capfd):
    monkeypatch.setattr(progress, "SECONDS_BEFORE", 0)
    assert work(progress.MANY) == list(range(progress.MANY))
    said = capfd.readouterr()
    assert "Reading" in said.err and not said.out


def test_short_work_shows_nothing(capfd):
    work(progress.MANY), work(3, "streams")
    assert capfd.readouterr() == ("", "")


def test_a_program_that_uses_the_library_is_shown_nothing(monkeypatch, capfd):
    monkeypatch.setattr(progress, "SECONDS_BEFORE", 0)
    list(progress.counted(range(progress.MANY), "Reading", "calls"))
    assert capfd.readouterr() == ("", "")
