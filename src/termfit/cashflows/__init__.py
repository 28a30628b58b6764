"""The cashflow matrix, the quote tables it is built from and the rules that select its rows."""
