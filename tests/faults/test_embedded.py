from tests.meddling import STALLED
from tests.servers import wait_for


def test_the_server_killed_mid_chunk_resumes_when_started_again(embedded, book):
    doomed = embedded.serve(fault="stall")
    pk = book.start_on(embedded.create_account())
    wait_for(lambda: doomed.log.read_text().count(STALLED) == 2, "both threads to stall")
    assert "Net premium" in embedded.page("/")
    embedded.take_token()
    doomed.kill()
    doomed.wait()
    embedded.serve()
    book.check(embedded, pk)


def test_the_server_killed_mid_import_shows_no_portfolio_until_it_is_whole(embedded, book):
    doomed = embedded.serve(fault="stall-import")
    portfolio = embedded.create_account().upload(book.path)
    wait_for(lambda: STALLED in doomed.log.read_text(), "the import to stall")
    assert embedded.api("GET", "portfolios/")["results"] == []
    doomed.kill()
    doomed.wait()
    (left_behind,) = embedded.folder.glob("home/spool/*/cadangan-*/file")
    embedded.serve()
    assert not left_behind.exists()
    assert embedded.finished("portfolios", portfolio)["reading"]["good_rows"] == 400
    book.check(embedded, book.start_on(embedded, portfolio))
