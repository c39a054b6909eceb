"""One module for each family of models, with a function `fit(spec, train, validation) -> Fitted`."""
