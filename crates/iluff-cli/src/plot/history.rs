//! The residual against the iteration: a solve's attempts, or the paper's Figure 1.

use super::{Drawn, FONT, Figure, title};
use crate::report::units::count;
use crate::system::Stretch;
use plotters::chart::SeriesLabelPosition::{LowerRight, UpperRight};
use plotters::coord::Shift;
use plotters::prelude::*;
use std::ops::RangeInclusive;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const GREY: RGBColor = RGBColor(110, 110, 110);

pub struct History<'a> {
    /// The matrix's name.
    pub name: &'a str,
    pub rtol: f64,
    pub curves: Vec<Curve<'a>>,
}

/// Curves with the same label share a colour.
pub struct Curve<'a> {
    pub label: String,
    /// The iteration of the first residual.
    pub start: usize,
    pub residuals: &'a [f64],
}

impl<'a> Curve<'a> {
    pub fn new(label: String, stretch: &Stretch<'a>) -> Self {
        Self { label, start: stretch.start, residuals: stretch.residuals }
    }

    fn end(&self) -> usize {
        self.start + self.residuals.len()
    }

    /// Iterations, and residuals as powers of ten. A residual of zero lies on the `floor`.
    fn points(&self, floor: f64) -> impl Iterator<Item = (usize, f64)> {
        ((self.start..).zip(self.residuals))
            .filter(|(_, residual)| residual.is_finite())
            .map(move |(iteration, residual)| (iteration, residual.log10().max(floor)))
    }
}

impl History<'_> {
    /// The most labels that can be told apart.
    pub const LABELS: usize = COLOURS.len();

    /// The iteration at the plot's right edge, and the last of all. Of runs that start together, one
    /// that is far longer than most is cut, or it would squeeze the others against the axis.
    fn extent(&self) -> (usize, usize) {
        const FAR_LONGER: usize = 5;
        let mut ends: Vec<_> = self.curves.iter().map(Curve::end).collect();
        ends.sort_unstable();
        let last = ends.last().copied().unwrap_or(0);
        let Some(&median) = ends.get(ends.len().saturating_sub(1) / 2) else { return (last, last) };
        if self.curves.iter().any(|curve| curve.start > 0) {
            return (last, last);
        }
        match ends.iter().rfind(|&&end| end <= FAR_LONGER * median.max(4)) {
            Some(&usual) => (last.min(2 * usual.max(10)), last),
            None => (last, last),
        }
    }

    /// The powers of ten that hold every residual, 1 and the tolerance.
    fn decades(&self) -> RangeInclusive<f64> {
        let residuals = self.curves.iter().flat_map(|curve| curve.residuals);
        let powers = residuals.chain([&self.rtol]).map(|r| r.log10()).filter(|p| p.is_finite());
        let (low, high) = powers.fold((0f64, 0f64), |(low, high), p| (low.min(p), high.max(p)));
        // Ticks fall on whole powers only if there are enough of those.
        low.min(-6.0).floor() - 0.3..=high + 0.3
    }
}

impl Figure for History<'_> {
    const SIZE: (u32, u32) = (1200, 750);

    fn draw<B: DrawingBackend>(&self, area: &DrawingArea<B, Shift>, scale: u32) -> Drawn<B> {
        let (floor, ceiling) = self.decades().into_inner();
        let (end, last) = self.extent();
        let axis = match end < last {
            true => format!("iteration (the longest run goes on to {})", count(last - 1)),
            false => "iteration".to_owned(),
        };
        let end = end.max(2);
        let mut chart = ChartBuilder::on(area)
            .caption(title(self.name), (FONT, 28 * scale))
            .margin(24 * scale)
            .margin_right(40 * scale)
            .x_label_area_size(60 * scale)
            .y_label_area_size(100 * scale)
            .build_cartesian_2d(0..end, floor..ceiling)?;
        chart
            .configure_mesh()
            .x_desc(axis)
            .y_desc("relative residual  |b - Ax| / |b|")
            .y_label_formatter(&|power| format!("1e{}", power.round() as i32))
            .label_style((FONT, 20 * scale))
            .set_all_tick_mark_size(5 * scale)
            .axis_style(BLACK.stroke_width(scale))
            .bold_line_style(RGBColor(225, 225, 225).stroke_width(scale))
            // Asking for none at all sends the search for ticks into an overflow.
            .max_light_lines(1)
            .light_line_style(TRANSPARENT)
            .draw()?;

        let key = |style: ShapeStyle| {
            move |(x, y)| PathElement::new([(x, y), (x + 28 * scale as i32, y)], style)
        };
        let mut labels = Vec::new();
        for curve in &self.curves {
            let known = labels.iter().position(|&label| label == &curve.label);
            let index = known.unwrap_or(labels.len());
            let style = COLOURS[index % COLOURS.len()].stroke_width(3 * scale);
            let finish = curve.points(floor).last().filter(|&(x, _)| x <= end);
            chart.draw_series(finish.map(|point| Circle::new(point, 5 * scale, style.filled())))?;
            let shown = curve.points(floor).take_while(|&(x, _)| x <= end);
            let series = chart.draw_series(LineSeries::new(shown, style))?;
            if known.is_none() {
                labels.push(&curve.label);
                series.label(&curve.label).legend(key(style));
            }
        }
        let (goal, style) = (self.rtol.log10(), GREY.stroke_width(scale));
        let line = DashedLineSeries::new([(0, goal), (end, goal)], 8 * scale, 6 * scale, style);
        chart.draw_series(line)?.label(format!("rtol {:e}", self.rtol)).legend(key(style));

        // The legend keeps clear of a curve that stalls.
        let mut points = self.curves.iter().flat_map(|curve| curve.points(floor));
        let stalls =
            points.any(|(x, y)| 3 * x > 2 * end && x <= end && y > (floor + 3.0 * ceiling) / 4.0);
        chart
            .configure_series_labels()
            .position(if stalls { LowerRight } else { UpperRight })
            .label_font((FONT, 20 * scale))
            .margin(12 * scale)
            .legend_area_size(38 * scale)
            .background_style(WHITE.mix(0.85))
            .border_style(GREY.stroke_width(scale))
            .draw()
    }
}
