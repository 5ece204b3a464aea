"""Data envelopment analysis: the solvers behind the macros of sql/methods/dea.

`table`, `arguments` and `study` check what a query hands over. `frontier` scores one group of
units: nearly all at once in `simplex`, and in `one_unit` those whose answer is in doubt or not
unique. `non_radial` has the slack-based and directional models. `malmquist`, `bootstrap` and
`cross_efficiency` are made of radial scores.
"""
