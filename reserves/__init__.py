"""Internal: the calculator, bases, portfolios, valuations, reports and their API."""
