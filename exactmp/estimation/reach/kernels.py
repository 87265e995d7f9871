"""The passes over an unrolled model (see `layout`), on integers. They run plain or compiled.

``arcs`` is (starts, back, least, most): the arcs into slot s are those from ``starts[s]`` to
``starts[s + 1]``. ``nodes`` is (low, top, depth, value, asked), with an entry for each node:

- ``top`` is the greatest trajectory that fits the data, and ``low`` a lower bound on all that do;
- a cap at ``level`` limits a node to ``level − depth``. Outside a probe, every depth is ``−far``;
- ``value`` receives the greatest trajectory under the cap;
- ``asked`` is ``far`` outside the search for a chain of delays.
"""

from exactmp.algebra.compiling import Flat


def extend(arcs: Flat, nodes: Flat, base: int, inputs: int, never: int) -> None:
    """Fill the layer at ``base``, whose inputs are set. A node without arcs is ``never``."""
    starts, back, least, most = arcs
    low, top = nodes[0], nodes[1]
    for slot in range(inputs, len(starts) - 1):
        node, begin, end = base + slot, starts[slot], starts[slot + 1]
        lower = never if begin == end else 2 * never
        upper = lower
        for arc in range(begin, end):
            cause = node - back[arc]
            early, late = low[cause] + least[arc], top[cause] + most[arc]
            if early > lower:
                lower = early
            if late > upper:
                upper = late
        low[node], top[node] = lower, upper


def spread_cap(
    arcs: Flat, nodes: Flat, lowest: int, highest: int, first: int, stop: int, level: int, far: int
) -> tuple[int, int, int]:
    """Carry the depths of ``lowest`` to ``highest`` back along the least delays, down to ``stop``.

    Nodes before ``first`` have no arcs. The level is raised until no cap is below ``low``. Return
    the level, the node that raised it last or −1, and the lowest node that is capped.
    """
    starts, back, least, _ = arcs
    low, top, depth = nodes[0], nodes[1], nodes[2]
    width, reason, node = len(starts) - 1, -1, highest
    while node >= lowest:
        own = depth[node]
        if own > -far:
            if low[node] + own > level:
                level, reason = low[node] + own, node
            if top[node] + own > level and node >= first:
                slot = node % width
                for arc in range(starts[slot], starts[slot + 1]):
                    cause, longer = node - back[arc], own + least[arc]
                    if top[cause] + longer > level and longer > depth[cause] and cause >= stop:
                        depth[cause] = longer
                        if cause < lowest:
                            lowest = cause
        node -= 1
    return level, reason, lowest


def rise(
    arcs: Flat,
    nodes: Flat,
    begin: int,
    highest: int,
    end: int,
    span: int,
    level: int,
    far: int,
    given: bool,
    search: bool,
) -> tuple[int, int, int]:
    """Compute ``value`` from ``begin`` on, with every delay as long as the caps allow.

    The ``span`` nodes before ``begin`` are ``given`` in ``value``, or else taken at their caps. The
    first node that stays below ``low`` ends the pass. With ``search`` it raises the level instead,
    by the least amount that lets some chain of delays reach ``low``; the values are then lower
    bounds. Return the level, the last such node or −1, and the node at which the pass ended.
    """
    starts, back, _, most = arcs
    low, top, depth, value, asked = nodes
    width, reason, changed = len(starts) - 1, -1, highest
    node, walked, is_stale = begin, 0, False
    while node < end:
        if node == begin and not given:
            for link in range(begin - begin % width - span, begin):
                capped = depth[link] > -far and top[link] + depth[link] > level
                value[link] = level - depth[link] if capped else top[link]
        if node - changed > span + width:
            return level, reason, node
        slot, ceiling = node % width, top[node]
        if depth[node] > -far and ceiling + depth[node] > level:
            ceiling = level - depth[node]
        best = ceiling if starts[slot] == starts[slot + 1] else -far
        for arc in range(starts[slot], starts[slot + 1]):
            time = value[node - back[arc]] + most[arc]
            if time >= ceiling:
                best = ceiling
                break
            if time > best:
                best = time
        if best < low[node] and not search:
            return level, node, node
        while best < low[node]:
            # Walk back along the greatest delays. Unless a chain gets through, the level must rise
            # to open the nearest node that blocks one. An open node never closes again.
            asked[node], lowest, link, opening = low[node], node, node, far
            while link >= lowest:
                wanted, asked[link] = asked[link], far
                if wanted < far and best < low[node]:
                    if depth[link] > -far and wanted + depth[link] > level:
                        opening = min(opening, wanted + depth[link])
                    elif link < begin:
                        best = low[node]
                    else:
                        walked += 1
                        for arc in range(starts[link % width], starts[link % width + 1]):
                            cause, time = link - back[arc], wanted - most[arc]
                            if time <= value[cause]:
                                best = low[node]
                            elif time <= top[cause] and time < asked[cause]:
                                asked[cause], lowest = time, min(lowest, cause)
                link -= 1
            if best < low[node]:
                level, reason, is_stale = opening, node, True
        value[node] = best
        if best < top[node] and node > changed:
            changed = node
        node += 1
        # Values from a lower level cause needless searches. Renew them once those cost as much.
        if is_stale and walked > node - begin + 8:
            node, walked, is_stale = begin, 0, False
    return level, reason, end


def probe(
    arcs: Flat, nodes: Flat, node: int, start: int, end: int, span: int, far: int
) -> tuple[bool, int, int]:
    """Whether the nodes from ``start`` on decide a node's least value; that value; the lowest cap.

    It joins the passes, since on a small model a call costs more than a compiled pass.
    """
    depth = nodes[2]
    depth[node], stop = 0, max(0, start - span)
    level, _, lowest = spread_cap(arcs, nodes, node, node, span, stop, nodes[0][node], far)
    is_decided = lowest >= start or start <= span
    if is_decided:
        level = rise(arcs, nodes, max(lowest, span), node, end, span, level, far, False, True)[0]
    for capped in range(lowest, node + 1):
        depth[capped] = -far
    return is_decided, level, lowest
