//! An automaton as shapes at coordinates. The `layout` crate places them, and the template draws them.
//!
//! A label is a node of its own in the middle of its arrow, so that the two are never parted.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};

use layout::adt::dag::NodeHandle;
use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::{Point, Position};
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsPostOrder, Walker};

use super::parts::{Kind, Row};
use crate::tools::explain::words;

/// Past these a drawing is too tangled to read, and its layout slow.
const MOST_STATES: usize = 48;
const MOST_ARROWS: usize = 80;

// In pixels.
const RADIUS: f64 = 14.0;
const GAP: Point = Point { x: 24.0, y: 14.0 };
const CHARACTER_WIDTH: f64 = 7.0;
const LINE_HEIGHT: f64 = 14.0;
const PADDING: f64 = 8.0;
/// From the centre of a state to the label of its loop.
const LOOP_HEIGHT: f64 = 32.0;

const LINE_LENGTH: usize = 26;
const MOST_LINES_A_SET: usize = 3;
const MOST_LINES: usize = 12;

/// What is left for the drawings of one page. A layout takes time with the square of its arrows.
pub struct Budget(usize);

impl Default for Budget {
    fn default() -> Self {
        Budget(8 * MOST_ARROWS * MOST_ARROWS)
    }
}

pub struct Drawing {
    pub frame: Frame,
    pub states: Vec<(i64, i64)>,
    pub arrows: Vec<Curve>,
}

pub struct Frame {
    pub left: i64,
    pub top: i64,
    pub width: i64,
    pub height: i64,
}

pub struct Curve {
    pub path: String,
    /// Paths run from left to right, so one that closes a cycle has its head at its start.
    pub is_reversed: bool,
    pub class: String,
    pub frame: Frame,
    pub lines: Vec<Line>,
}

pub struct Line {
    pub text: String,
    pub class: String,
}

/// The transitions between two states, which share an arrow.
struct Bundle {
    from: usize,
    to: usize,
    class: String,
    lines: Vec<Line>,
}

/// A cubic spline as the crate gives it: a point and its control point, then pairs with the control point first.
type Spline = Vec<(Point, Point)>;

/// `None` if the automaton is too large to draw, or for what is left of the budget.
pub fn draw(states: usize, transitions: &[Row], budget: &mut Budget) -> Option<Drawing> {
    let mut groups: BTreeMap<(usize, usize), Vec<&Row>> = BTreeMap::new();
    transitions.iter().for_each(|row| groups.entry((row.from - 1, row.to - 1)).or_default().push(row));
    if states > MOST_STATES || groups.len() > MOST_ARROWS {
        return None;
    }
    budget.0 = budget.0.checked_sub(groups.len() * groups.len())?;
    let bundle =
        |((from, to), rows): (_, Vec<&Row>)| Bundle { from, to, class: class_of(&rows), lines: label(&rows) };
    let (loops, mut others): (Vec<Bundle>, _) =
        groups.into_iter().map(bundle).partition(|each| each.from == each.to);
    let ranks = ranks(states, &others);
    let is_reversed = |bundle: &Bundle| ranks[bundle.to] < ranks[bundle.from];

    // The crate's search for cycles tries every path. It finds none to try if edges come from left to
    // right, and if it does not check the whole graph again after each.
    others.sort_by_key(|bundle| ranks[bundle.from].min(ranks[bundle.to]));
    let mut graph = VisualGraph::new(Orientation::LeftToRight);
    graph.dag.set_validate(false);
    let add_state = |state| {
        let room = loops.iter().find(|each| each.from == state).map_or(Point::zero(), Bundle::room_for_loop);
        add_node(&mut graph, ShapeKind::new_circle(""), Point::splat(2.0 * RADIUS), room)
    };
    let nodes: Vec<NodeHandle> = (0..states).map(add_state).collect();
    let add_arrow = |bundle: &Bundle| {
        let label = add_node(&mut graph, ShapeKind::new_box(""), bundle.size(), Point::zero());
        let (left, right) =
            if is_reversed(bundle) { (bundle.to, bundle.from) } else { (bundle.from, bundle.to) };
        // A node with more edges in than out stays where it is, so the label is near the choice it explains.
        graph.add_edge(Arrow::invisible(), nodes[left], label);
        graph.add_edge(Arrow::simple(""), nodes[left], label);
        graph.add_edge(Arrow::simple(""), label, nodes[right]);
        label
    };
    let labels: Vec<NodeHandle> = others.iter().map(add_arrow).collect();
    let mut splines = Splines::default();
    quietly(|| graph.do_it(false, false, false, &mut splines))?;

    let centre = |node: NodeHandle| graph.pos(node).center();
    let mut corners: Vec<Point> = splines.0.iter().flatten().map(|&(_, point)| point).collect();
    corners.extend(nodes.iter().flat_map(|&node| corners_of(centre(node), Point::splat(2.0 * RADIUS))));
    let mut arrows = Vec::new();
    let mut add_curve = |bundle: Bundle, at: Point, path: String, is_reversed: bool| {
        let own = corners_of(at, bundle.size());
        corners.extend(own);
        arrows.push(Curve {
            path,
            is_reversed,
            class: bundle.class,
            frame: Frame::around(&own, 0.0),
            lines: bundle.lines,
        });
    };
    for ((bundle, label), halves) in others.into_iter().zip(labels).zip(splines.0.chunks_exact(2)) {
        let (path, is_reversed) =
            (through(&halves[0], centre(label), bundle.size(), &halves[1])?, is_reversed(&bundle));
        add_curve(bundle, centre(label), path, is_reversed);
    }
    for bundle in loops {
        let Point { x, y } = centre(nodes[bundle.from]);
        let at = Point::new(x, y - LOOP_HEIGHT - bundle.size().y / 2.0);
        add_curve(bundle, at, format!("M{x:.0},{y:.0} m-8,-11 c-16,-34 32,-34 16,0"), false);
    }
    let states =
        nodes.iter().map(|&node| (centre(node).x.round() as i64, centre(node).y.round() as i64)).collect();
    let is_sound = corners.iter().all(|corner| corner.x.is_finite() && corner.y.is_finite());
    is_sound.then(|| Drawing { frame: Frame::around(&corners, PADDING), states, arrows })
}

/// An order of the states in which only the arrows that close a cycle go back.
fn ranks(states: usize, bundles: &[Bundle]) -> Vec<usize> {
    let graph = DiGraph::<(), (), usize>::from_edges(bundles.iter().map(|bundle| (bundle.from, bundle.to)));
    let mut ranks = vec![0; states];
    for (finished, state) in DfsPostOrder::new(&graph, NodeIndex::new(0)).iter(&graph).enumerate() {
        ranks[state.index()] = states - finished;
    }
    ranks
}

fn add_node(graph: &mut VisualGraph, shape: ShapeKind, size: Point, room: Point) -> NodeHandle {
    let mut element = Element::create(shape, StyleAttr::simple(), Orientation::LeftToRight, size);
    element.pos = Position::new(Point::zero(), size, Point::zero(), GAP.add(room));
    graph.add_node(element)
}

fn corners_of(centre: Point, size: Point) -> [Point; 2] {
    [centre.sub(size.scale(0.5)), centre.add(size.scale(0.5))]
}

/// Joins two splines with a level stretch behind a label.
fn through(before: &Spline, centre: Point, size: Point, after: &Spline) -> Option<String> {
    let (((start, _), before), ((_, end), after)) = ((before.split_first()?), after.split_last()?);
    let (half, passed) = (Point::new(size.x / 2.0, 0.0), |(_, point): &(Point, Point)| *point);
    let inner = before.split_last()?.1.iter().map(passed).chain([centre.sub(half), centre.add(half)]);
    let points: Vec<Point> =
        [*start].into_iter().chain(inner).chain(after.iter().skip(1).map(passed)).chain([*end]).collect();
    let mut path = format!("M{:.0},{:.0}", start.x, start.y);
    for (at, pair) in points.windows(2).enumerate() {
        let (from, to) = (pair[0], pair[1]);
        let middle = (from.x + to.x) / 2.0;
        // It is level at every point but those on a state, where it heads for the centre.
        let one = if at == 0 { from } else { Point::new(middle, from.y) };
        let other = if at + 2 == points.len() { to } else { Point::new(middle, to.y) };
        path += &format!(" C{:.0},{:.0} {:.0},{:.0} {:.0},{:.0}", one.x, one.y, other.x, other.y, to.x, to.y);
    }
    Some(path)
}

impl Bundle {
    fn size(&self) -> Point {
        let length = self.lines.iter().map(|line| line.text.chars().count()).max().unwrap_or(0);
        Point::new(
            length as f64 * CHARACTER_WIDTH + PADDING,
            self.lines.len() as f64 * LINE_HEIGHT + PADDING / 2.0,
        )
    }

    /// The crate keeps room only on all sides alike.
    fn room_for_loop(&self) -> Point {
        let size = self.size();
        Point::new((size.x - 2.0 * RADIUS - GAP.x / 2.0).max(0.0), 2.0 * (LOOP_HEIGHT - RADIUS + size.y))
    }
}

impl Frame {
    fn around(points: &[Point], margin: f64) -> Self {
        let range = |axis: fn(&Point) -> f64| {
            let (low, high) = (
                points.iter().map(axis).fold(f64::MAX, f64::min),
                points.iter().map(axis).fold(f64::MIN, f64::max),
            );
            ((low - margin).round() as i64, (high - low + 2.0 * margin).round() as i64)
        };
        let ((left, width), (top, height)) = (range(|point| point.x), range(|point| point.y));
        Frame { left, top, width, height }
    }
}

/// The crate asserts its invariants, and a table will do where one of them fails.
fn quietly(work: impl FnOnce()) -> Option<()> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    panic::set_hook(hook);
    outcome.ok()
}

fn class_of(rows: &[&Row]) -> String {
    let kind = if rows.iter().all(|row| row.kind == Kind::Output) { "output" } else { "input" };
    format!("{kind}{}", if rows.iter().any(|row| row.is_marked) { " marked" } else { "" })
}

/// Each symbol over its Director set. A token is its own, so tokens share lines.
fn label(rows: &[&Row]) -> Vec<Line> {
    let line = |text: String, class: &str| Line { text, class: class.to_owned() };
    let (tokens, others): (Vec<&Row>, Vec<&Row>) =
        rows.iter().partition(|row| row.kind == Kind::Token && !row.is_marked);
    let tokens: Vec<String> = tokens.iter().map(|row| row.symbol.clone()).collect();
    let mut lines: Vec<Line> =
        wrapped(&tokens, MOST_LINES).into_iter().map(|text| line(text, "token")).collect();
    for row in others {
        let class = format!("{}{}", row.kind.class(), if row.is_marked { " marked" } else { "" });
        lines.push(line(words::shortened(&row.symbol, LINE_LENGTH), &class));
        if row.kind != Kind::Token {
            let set = format!("{{{}}}", wrapped(&row.director, MOST_LINES_A_SET).join("\n"));
            lines.extend(set.lines().map(|text| line(text.to_owned(), "director")));
        }
    }
    if lines.len() > MOST_LINES {
        lines.splice(MOST_LINES.., [line("…".to_owned(), "director")]);
    }
    lines
}

fn wrapped(names: &[String], most_lines: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for name in names.iter().map(|name| words::shortened(name, LINE_LENGTH)) {
        let is_full = lines.len() == most_lines;
        match lines.last_mut() {
            Some(last) if last.chars().count() + name.chars().count() < LINE_LENGTH => {
                *last += &format!(" {name}")
            }
            Some(last) if is_full => {
                last.push_str(" …");
                break;
            }
            _ => lines.push(name),
        }
    }
    lines
}

/// Takes the arrows, in the order in which they were added. All else is drawn from the nodes' positions.
#[derive(Default)]
struct Splines(Vec<Spline>);

impl RenderBackend for Splines {
    fn draw_arrow(
        &mut self,
        spline: &[(Point, Point)],
        _: bool,
        _: (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        self.0.push(spline.to_vec());
    }

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_text(&mut self, _: Point, _: &str, _: &StyleAttr) {}

    fn draw_rect(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {}

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
