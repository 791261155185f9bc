from brinkwatch.data.demo import cast


def test_the_demos_accounts_follow_its_firms_fortunes(demo):
    income, defaults = demo.table("income_statements"), demo.table("defaults").set_index("firm")["date"]
    ratings = demo.table("ratings").query("rating == 'D'")
    assert defaults.to_dict() == dict(zip(ratings["firm"], ratings["date"], strict=True))
    last_year = income.groupby("firm").tail(4).groupby("firm")[["ebit", "interest_expense", "net_income"]].sum()
    cover = last_year["ebit"] / last_year["interest_expense"]
    assert cover[cast.SLOW_SLIDE] < 0 < cover[cast.STILL_SLIDING] < 1.5 < 3 < cover.drop(defaults.index).median()
    assert last_year.loc[cast.SUDDEN_COLLAPSE, "net_income"] > 0
    sheets = demo.table("balance_sheets")
    assert (sheets["retained_earnings"] + sheets["total_liabilities"] <= sheets["total_assets"]).all()
    sheets, income = (rows[rows["firm"].isin(demo.firms_in("prices"))] for rows in (sheets, income))
    sheets = sheets.drop(columns=["loans", "loan_loss_allowance", "deposits"])
    assert len(sheets) == len(income) and sheets.notna().all(axis=None) and income.notna().all(axis=None)


def test_the_demo_has_a_halted_firm_late_accounts_and_a_bank_with_its_own_lines(demo):
    end = demo.table("prices")["date"].max()
    assert 30 < (end - demo.table("prices", [cast.HALTED])["date"].max()).days < 90
    assert (end - demo.table("balance_sheets", [cast.LATE_ACCOUNTS])["date"].max()).days > 19 * 31
    assert cast.HALTED not in demo.firms_in("defaults")
    assert {cast.HALTED, cast.LATE_ACCOUNTS} <= set(demo.firms_in("positions"))
    bank = demo.table("balance_sheets", [cast.UNLISTED_BANK])
    assert bank[["loans", "loan_loss_allowance", "deposits", "equity"]].gt(0).all(axis=None)
    sheets = demo.table("balance_sheets")
    assert (sheets["equity"] + sheets["total_liabilities"] == sheets["total_assets"]).all()
