from actuarial.commands.cli import main
from tests.reference import DATA

PAGE = str(DATA / "small-inputs/phei-page.tsv")


def test_it_asks_for_the_column_and_names_the_flag(capsys):
    assert main(["read-curve", PAGE]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "“Today”, “Yesterday”. Use --map rate=HEADER." in printed.err


def test_it_prints_years_and_fractions_that_it_reads_again(capsys, tmp_path):
    assert main(["read-curve", PAGE, "--map", "rate=Today"]) == 0
    printed = capsys.readouterr()
    lines = printed.out.splitlines()
    assert (len(lines), lines[0], lines[1], lines[11]) == (32, "tenor,rate", "0.1,0.054274", "10,0.06617")
    assert "par yields or spot rates" in printed.err
    (tmp_path / "again.csv").write_text(printed.out)
    assert main(["read-curve", str(tmp_path / "again.csv"), "--kind", "par"]) == 0
    assert capsys.readouterr().out == printed.out


def test_the_kind_is_checked_and_a_jump_is_warned_of(capsys, tmp_path):
    (path := tmp_path / "steep.csv").write_text("tenor,rate\n1,1%\n10,1%\n11,11%")
    assert main(["read-curve", str(path), "--kind", "spot"]) == 0
    assert "Warning: The rate moves by over 3 points from the tenor before, at 11.00 years" in capsys.readouterr().err
    assert main(["read-curve", str(path), "--kind", "par"]) == 2
    assert "discount factor of 0 or less" in capsys.readouterr().err
