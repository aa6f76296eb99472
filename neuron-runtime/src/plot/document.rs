//! Lays a plot out as an SVG document.

use svg::Document;
use svg::node::element::{Group, Image, Path, Rectangle, Text};

use super::axis::Axis;
use super::marks::{COLOURS, Frame, Mark, WIDTH};

const LEFT: usize = 80;
const RIGHT: usize = 30;
const BOTTOM: usize = 52;
const LEGEND_WIDTH: usize = 110;
const GREY: [u8; 3] = [0x44; 3];

/// One frame of a document, with what is in and around it.
pub(super) struct Panel<'a> {
    pub title: &'a str,
    pub frame: Frame,
    pub marks: Vec<Mark>,
}

/// Panels one below the other, under a title if there is one.
pub(super) fn document(title: &str, panels: &[Panel<'_>]) -> String {
    let heading =
        |title: &str, y| text(title, WIDTH as f64 / 2.0, y, "middle").set("font-size", 16);
    let (mut all, mut right, mut bottom) = (Group::new(), RIGHT, 0);
    if !title.is_empty() {
        (all, bottom) = (all.add(heading(title, 25.0)), 24);
    }
    for Panel {
        title,
        frame,
        marks,
    } in panels
    {
        let top = bottom + if title.is_empty() { 16 } else { 40 };
        let plot = Group::new().set("transform", format!("translate(0 {top})"));
        let numbered = marks.iter().enumerate();
        let mut plot = numbered
            .fold(plot, |plot, (position, mark)| {
                draw(plot, mark, position, frame.height)
            })
            .add(axes(frame));
        if !title.is_empty() {
            plot = plot.add(heading(title, -15.0));
        }
        let legend = legend(marks);
        if legend.is_some() || marks.iter().any(|mark| matches!(mark, Mark::Scale(..))) {
            right = LEGEND_WIDTH;
        }
        (all, bottom) = (
            all.add(legend.into_iter().fold(plot, Group::add)),
            top + frame.height,
        );
    }
    let (width, height) = (LEFT + WIDTH + right, bottom + BOTTOM);
    let document = Document::new()
        .set("viewBox", (0, 0, width, height))
        .set("width", width)
        .set("height", height)
        .set("font-family", "sans-serif")
        .set("font-size", 13)
        .add(
            Rectangle::new()
                .set("width", width)
                .set("height", height)
                .set("fill", "white"),
        )
        .add(all.set("transform", format!("translate({LEFT} 0)")));
    format!("{document}\n")
}

fn hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// `Text` escapes markup. What is left to do is the characters that XML forbids even if escaped.
fn text(content: &str, x: f64, y: f64, anchor: &str) -> Text {
    let content = content.replace(
        |c: char| c.is_control() || c == '\u{FFFE}' || c == '\u{FFFF}',
        " ",
    );
    Text::new(content)
        .set("x", format!("{x:.1}"))
        .set("y", format!("{y:.1}"))
        .set("text-anchor", anchor)
}

fn stroke(path: &str, colour: [u8; 3], width: f64) -> Path {
    Path::new()
        .set("d", path)
        .set("fill", "none")
        .set("stroke", hex(colour))
        .set("stroke-width", width)
}

fn image(address: &str, width: usize, height: usize) -> Image {
    Image::new()
        .set("width", width)
        .set("height", height)
        .set("preserveAspectRatio", "none")
        .set("image-rendering", "optimizeSpeed")
        .set("style", "image-rendering:pixelated")
        .set("href", address)
}

fn draw(plot: Group, mark: &Mark, position: usize, height: usize) -> Group {
    let colour = COLOURS[position % COLOURS.len()];
    match mark {
        Mark::Curve { path, .. } => {
            plot.add(stroke(path, colour, 1.3).set("stroke-linejoin", "round"))
        }
        Mark::Dots(path) => plot.add(stroke(path, COLOURS[0], 6.0).set("stroke-linecap", "round")),
        Mark::Strokes(path, ink) => plot.add(stroke(path, *ink, 1.2)),
        Mark::Bars(path) => plot.add(Path::new().set("d", path.as_str()).set("fill", hex(colour))),
        Mark::Image(address) => plot.add(image(address, WIDTH, height)),
        Mark::Scale(axis, address) => plot.add(scale(axis, address, height)),
        Mark::Key(..) => plot,
    }
}

fn scale(axis: &Axis, address: &str, height: usize) -> Group {
    let bar = Group::new()
        .set("transform", format!("translate({} 0)", WIDTH + 12))
        .add(image(address, 14, height));
    let labelled = axis.ticks().fold(bar, |bar, (fraction, label)| {
        let y = (1.0 - fraction) * height as f64;
        bar.add(stroke(&format!("M14 {y:.1}h4"), GREY, 1.0))
            .add(text(&label, 21.0, y + 4.5, "start"))
    });
    labelled.add(
        text(&axis.label(), -(height as f64) / 2.0, 88.0, "middle").set("transform", "rotate(-90)"),
    )
}

fn axes(frame: &Frame) -> Group {
    let (width, height) = (WIDTH as f64, frame.height as f64);
    let mut lines = format!("M0 0H{WIDTH}V{height}H0z");
    let mut labels = Group::new();
    for (fraction, label) in frame.x.ticks() {
        let x = fraction * width;
        lines += &format!("M{x:.1} {height}v5");
        labels = labels.add(text(&label, x, height + 20.0, "middle"));
    }
    for (fraction, label) in frame.y.ticks() {
        let y = (1.0 - fraction) * height;
        lines += &format!("M0 {y:.1}h-5");
        labels = labels.add(text(&label, -8.0, y + 4.5, "end"));
    }
    labels
        .add(stroke(&lines, GREY, 1.0))
        .add(text(&frame.x.label(), width / 2.0, height + 42.0, "middle"))
        .add(text(&frame.y.label(), -height / 2.0, -64.0, "middle").set("transform", "rotate(-90)"))
}

/// The keys, or the names of the curves if each has a colour to itself.
fn legend(marks: &[Mark]) -> Option<Group> {
    let entry = |(position, mark): (usize, &Mark)| match mark {
        Mark::Key(name, colour) => Some((name.clone(), *colour)),
        Mark::Curve { name, .. } if !name.is_empty() && marks.len() <= COLOURS.len() => {
            Some((name.clone(), COLOURS[position]))
        }
        _ => None,
    };
    let entries: Vec<_> = marks.iter().enumerate().filter_map(entry).collect();
    let mut legend = Group::new().set("font-size", 12);
    for (position, (name, colour)) in entries.iter().enumerate() {
        let (x, y) = (WIDTH as f64 + 8.0, 10.0 + 18.0 * position as f64);
        let key = stroke(&format!("M{x} {y}h12"), *colour, 2.5);
        legend = legend.add(key).add(text(name, x + 16.0, y + 4.0, "start"));
    }
    (!entries.is_empty()).then_some(legend)
}
