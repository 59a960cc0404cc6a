//! Draws the results as SVG.

use super::standing::Standing;
use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::ops::Range;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const FONT: &str = "sans-serif";
const HYDRA: RGBColor = RGBColor(200, 30, 45);
const GRID: RGBColor = RGBColor(228, 228, 228);
const PEERS: [RGBColor; 8] = [
    RGBColor(110, 110, 110),
    RGBColor(86, 180, 233),
    RGBColor(0, 90, 170),
    RGBColor(120, 190, 60),
    RGBColor(0, 120, 85),
    RGBColor(230, 159, 0),
    RGBColor(150, 90, 190),
    RGBColor(120, 70, 30),
];
/// From a slow download to a fast NVMe drive, in MB/s.
const DISK_SPEEDS: Range<f64> = 10.0..10_000.0;

/// The chart of `rows`, with `title` above it.
pub fn draw(rows: &[Standing], title: &str) -> Result<String> {
    let (mut hydra, peers): (Vec<&Standing>, Vec<&Standing>) = rows.iter().partition(|row| row.sstb.is_some());
    hydra.sort_by_key(|row| row.sstb);
    let peers: Vec<(&Standing, RGBColor)> = peers.into_iter().zip(PEERS.into_iter().cycle()).collect();
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, (1280, 560)).into_drawing_area();
        page.fill(&WHITE)?;
        let page = page.margin(12, 0, 0, 0).titled(title, (FONT, 22))?;
        let (plots, legend_area) = page.split_horizontally(1130);
        let (left, right) = plots.split_horizontally(565);
        let top = rows.iter().map(|row| row.point().ratio).fold(1.0, f64::max) * 1.1;
        ratio_against_speed(&left, &hydra, &peers, top)?;
        speedup_against_disk(&right, &hydra, &peers, top)?;
        legend(&legend_area, &peers)?;
        page.present()?;
    }
    Ok(svg)
}

type Plot<'a, 'b> = ChartContext<
    'a,
    SVGBackend<'b>,
    Cartesian2d<plotters::coord::types::RangedCoordf64, plotters::coord::types::RangedCoordf64>,
>;

/// Axes for speeds, placed by their logarithm and marked at 1, 2 and 5 times each power of ten.
fn axes<'a, 'b>(area: &'a Area<'b>, names: [&str; 3], speeds: Range<f64>, heights: Range<f64>) -> Result<Plot<'a, 'b>> {
    let [caption, x_name, y_name] = names;
    let mut plot = ChartBuilder::on(area)
        .caption(caption, (FONT, 18))
        .margin(16)
        .margin_right(28)
        .x_label_area_size(48)
        .y_label_area_size(56)
        .build_cartesian_2d(speeds.start.log10()..speeds.end.log10(), heights.clone())?;
    plot.configure_mesh()
        .x_labels(0)
        .y_max_light_lines(0)
        .disable_x_mesh()
        .bold_line_style(GRID)
        .x_desc(x_name)
        .y_desc(y_name)
        .label_style((FONT, 15))
        .axis_desc_style((FONT, 17))
        .draw()?;
    let steps: &[f64] = if speeds.end / speeds.start > 2000.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
    let marks = (0..7).flat_map(|power| steps.iter().map(move |step| step * 10f64.powi(power)));
    for mark in marks.filter(|mark| (speeds.start..=speeds.end).contains(mark)) {
        let foot = (mark.log10(), heights.start);
        plot.draw_series(LineSeries::new([foot, (foot.0, heights.end)], GRID))?;
        let label = Text::new(mark.to_string(), (0, 10), text_style(15, HPos::Center, VPos::Top));
        let (x, y) = plot.backend_coord(&foot);
        let origin = area.get_base_pixel();
        area.draw(&(EmptyElement::at((x - origin.0, y - origin.1)) + label))?;
    }
    Ok(plot)
}

fn text_style(size: u32, across: HPos, down: VPos) -> TextStyle<'static> {
    TextStyle::from((FONT, size)).pos(Pos::new(across, down))
}

fn ratio_against_speed(area: &Area<'_>, hydra: &[&Standing], peers: &[(&Standing, RGBColor)], top: f64) -> Result<()> {
    let points = || hydra.iter().chain(peers.iter().map(|(row, _)| row)).map(|row| row.point());
    let slowest = points().map(|point| point.speed).fold(f64::MAX, f64::min);
    let fastest = points().map(|point| point.speed).fold(0.0, f64::max);
    let bottom = points().map(|point| point.ratio).fold(f64::MAX, f64::min) - top * 0.04;
    let names = ["Ratio against decode speed", "decode speed (MB/s)", "compression ratio"];
    let mut plot = axes(area, names, slowest / 1.4..fastest * 1.8, bottom..top)?;
    let place = |row: &Standing| (row.point().speed.log10(), row.point().ratio);
    plot.draw_series(LineSeries::new(hydra.iter().map(|row| place(row)), HYDRA.stroke_width(2)))?;
    plot.draw_series(peers.iter().map(|(row, colour)| Circle::new(place(row), 6, colour.filled())))?;
    plot.draw_series(hydra.iter().map(|row| Circle::new(place(row), 4, HYDRA.filled())))?;

    // Each sstb goes above and to the right of its point, unless a point or a label is there.
    let pixel = |plot: &Plot<'_, '_>, row: &Standing| plot.backend_coord(&place(row));
    let marker = |(x, y): (i32, i32)| (x - 4..x + 4, y - 4..y + 4);
    let mut taken: Vec<_> =
        hydra.iter().chain(peers.iter().map(|(row, _)| row)).map(|row| marker(pixel(&plot, row))).collect();
    for row in hydra {
        let (text, (x, y)) = (row.sstb.unwrap_or_default().to_string(), pixel(&plot, row));
        let bounds = (x + 4..x + 6 + 7 * text.len() as i32, y - 17..y - 5);
        let meet = |a: &Range<i32>, b: &Range<i32>| a.start < b.end && b.start < a.end;
        if !taken.iter().any(|other| meet(&other.0, &bounds.0) && meet(&other.1, &bounds.1)) {
            let label = Text::new(text, (5, -5), text_style(14, HPos::Left, VPos::Bottom).color(&HYDRA));
            plot.plotting_area().draw(&(EmptyElement::at(place(row)) + label))?;
            taken.push(bounds);
        }
    }
    Ok(())
}

fn speedup_against_disk(area: &Area<'_>, hydra: &[&Standing], peers: &[(&Standing, RGBColor)], top: f64) -> Result<()> {
    let names = ["Speedup against disk speed", "disk speed (MB/s)", "load speed, as a multiple of uncompressed"];
    let mut plot = axes(area, names, DISK_SPEEDS, 0.0..top)?;
    let curve = |rows: &[&Standing]| -> Vec<(f64, f64)> {
        let best = |disk_speed| rows.iter().map(|row| row.point().speedup(disk_speed)).fold(0.0, f64::max);
        let (first, last) = (DISK_SPEEDS.start.log10(), DISK_SPEEDS.end.log10());
        (0..=60).map(|step| first + (last - first) * f64::from(step) / 60.0).map(|x| (x, best(10f64.powf(x)))).collect()
    };
    for &(row, colour) in peers {
        plot.draw_series(LineSeries::new(curve(&[row]), colour.stroke_width(2)))?;
    }
    plot.draw_series(LineSeries::new(curve(hydra), HYDRA.stroke_width(3)))?;
    Ok(())
}

fn legend(area: &Area<'_>, peers: &[(&Standing, RGBColor)]) -> Result<()> {
    let peers = peers.iter().map(|(row, colour)| (row.name.as_str(), *colour));
    for (line, (name, colour)) in (0..).zip([("hydra, by sstb", HYDRA)].into_iter().chain(peers)) {
        let entry = EmptyElement::at((12, 56 + 24 * line))
            + PathElement::new([(-12, 0), (12, 0)], colour.stroke_width(2))
            + Circle::new((0, 0), 5, colour.filled())
            + Text::new(name.to_owned(), (20, 0), text_style(16, HPos::Left, VPos::Center));
        area.draw(&entry)?;
    }
    Ok(())
}
