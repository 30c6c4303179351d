// What one family of a problem file's grids shows: its order, its probes and flows, and its known values.

#import "/report/verdicts.typ": *
#import "/report/problem.typ": position, quoted

#let shape(row) = row.grid.replace("x", "×")
#let named(families) = if families.len() > 6 [#families.len() of the families] else [
  #plural(families.len())[family][families] #listed(families.map(it => str(it.number)))]

// A probe or a flow, as a phrase and as the name of a row.
#let surface(it) = if it.is_side [the #it.name] else { quoted(it.name) }
#let phrase(it) = if it.kind == "flow" [the flow through #surface(it)] else [the value at probe~#it.number]
#let heading-of(it) = if it.kind == "probe" [Probe~#it.number] else [Flow, #if it.is_side { it.name } else { surface(it) }]
#let placed(family) = it => heading-of(it) + if it.kind == "probe" [, #position(family.axes, it.at)]

#let causes = (
  "re-entrant corner": [the re-entrant corner],
  "change of condition": [the change of condition],
  "materials meeting at a corner": [the corner where materials meet],
  "point heating": [the heated point],
  "jump in a fixed value": [the jump in the fixed value],
)

// What the roughest place in a part does to the order.
#let roughness(family) = if family.cause != none {
  let (kind, at, order, uniform_order) = family.cause
  [The solution is not smooth at #causes.at(kind) #if none in at [along] else [at] #position(family.axes, at)]
  if uniform_order > family.expected_order - 0.005 [, but that need not lower the order.]
  else if order < uniform_order + 0.05 [, which can lower the order to #fixed(order).]
  else [, which would hold uniform grids to order #fixed(uniform_order). These grids are graded, which brings it back towards #fixed(order).]
}
#let unbounded(family) = for (kind, place) in causes {
  let these = family.quantities.filter(it => it.last.at("cause", default: none) == kind)
  if these != () [ Because of #place, #listed(these.map(phrase)) #plural(these.len())[has][have] no limit.]
}

// What a family's sequence of grids shows, and any reason to doubt it.
#let account(family) = {
  let (check, last, orders) = (formatted(family.check), family.grids.last(), known(family.orders))
  if last.verdict == "exactly reproduced" [
    The solution is exactly reproduced: the scheme leaves only rounding error, so there is no order to measure.
  ] else if last.verdict == "unresolved" [
    The grids are too coarse for the data, so the results cannot be relied on. #typed(last.note)
  ] else if last.verdict == "unconfirmed" [
    #typed(last.note)
  ] else if last.verdict == "unchanged" [
    No probe's value changes with the grid, which proves nothing. An order needs an exact solution, or a probe
    away from fixed sides and lines of symmetry.
  ] else if last.verdict == "oscillating" [
    #if family.has_exact [The error] else [A value at a probe or a flow] rises and falls as the grid is refined, so it has
    no order; finer grids may settle it.
  ] else if last.verdict == "diverging" and family.has_exact [
    The error does not fall as the grid is refined. The grids may be too coarse, or the exact solution may not
    solve this problem.
  ] else if last.verdict == "diverging" [
    The changes at a probe or in a flow do not shrink as the grid is refined, so there is no limit to extrapolate
    to. The grids may be too coarse, or the solution singular.
  ] else if orders == () [
    The error falls to rounding level at once, so no order can be measured.
  ] else if family.has_exact [
    The $L^2$ error converges at order #span(orders)#if last.order == none [, until it reaches rounding level].
  ] else [
    #let (probes, flows) = ("probe", "flow").map(kind => family.quantities.filter(it => (
      it.kind == kind and it.last.order != none and it.last.at("counts", default: true)
    )))
    #let subjects = known((
      if probes != () { plural(probes.len())[the value at the probe][the values at the probes] },
      if flows.len() == 1 { phrase(flows.first()) } else if flows != () [#spelled(flows.len()) flows],
    ))
    #capital(listed(subjects)) #plural(probes.len() + flows.len())[converges][converge] at order #span(orders).
  ]
  roughness(family) + unbounded(family) + [ ]
  outcome(check)[The observed order agrees with the expected #check.expected.][
    The expected order of #check.expected is therefore not confirmed.]
}

// Ours to two digits past the tolerance.
#let ours(family, value) = fixed(value, calc.clamp(2 - magnitude(family.within), 0, 12))
#let worst(family) = family.known.sorted(key: it => it.difference).last()
#let comparison(family, check, subject) = {
  let n = family.known.len()
  let count = if check.holds == true { n } else { family.known.filter(it => not it.last.met).len() }
  let shown = if check.holds == true { family.known.last() } else { worst(family) }
  [#subject #if check.holds == true [meets] else [misses] ]
  if n == 1 [its known value] else if count < n [#spelled(count) of its #spelled(n) known values]
  else if n == 2 [both its known values] else [all #spelled(n) of its known values]
  [, at a tolerance of #setting(family.within): #phrase(shown) is #ours(family, shown.last.best) against #as-given(shown.last.expected)]
  if n > 1 and check.holds == true [, and the largest difference is #check.observed]
  [.]
}

#let value(number) = figures(number, 7)
#let most-grids = 4
#let value-table(family) = data-table(
  family.quantities,
  ([Nodes], heading-of),
  ..family.grids.enumerate().rev().chunks(most-grids).first().rev().map(((row, grid)) => (
    shape(grid), it => value(it.values.at(row)),
  )),
  note: if family.grids.len() > most-grids [The coarser grids are left out.],
)
#let estimate-table(family) = data-table(
  family.quantities,
  ([Quantity], placed(family)),
  ([Order], it => fixed(it.last.order)),
  ([Extrapolated], it => supported(it.last.extrapolated, it.last.band)),
  ([Error band], it => figures(it.last.band, 2)),
  ([Sequence], it => trend(it.last.verdict)),
)
#let flow-meaning(family, statement) = {
  let unit = (
    cartesian: ([ per unit area], [ per unit depth], none), cylindrical: ([ per unit length], none), spherical: (none,),
  ).at(statement.coordinates).at(family.axes.len() - 1)
  [the rate at which heat enters#unit#if family.equation == "heat" [, at the end time]]
}
#let known-table(family) = data-table(
  family.known,
  ([Quantity], placed(family)),
  ([Known], it => as-given(it.last.expected)),
  ([Ours], it => ours(family, it.last.best)),
  ([Difference], it => ours(family, it.last.best - it.last.expected)),
  ([Within #setting(family.within)], it => if it.last.met [yes] else [no]),
)
