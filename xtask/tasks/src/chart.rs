//! `cargo xtask chart`: a bar for each engine of each benchmark.
//!
//! Times differ by powers of ten, so they are drawn on a logarithmic scale. That would hide the small differences in a
//! race against ISLE, so those races get a second panel, with a linear scale.

use crate::Attempt;
use crate::bench::Report;
use crate::peers::isle;
use matcher_gen::Error;
use matcher_gen::internal::{failure, print};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// Files with the output of `bench --json` or `peers --json`, each for one set. Their names label the groups
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

const LABELS_WIDTH: f64 = 170.0;
const DECADE_WIDTH: f64 = 70.0;
const CHART_WIDTH: f64 = LABELS_WIDTH + 9.5 * DECADE_WIDTH;
/// The length of the linear scale, which leaves room for a caption after the longest bar.
const LINEAR_WIDTH: f64 = 8.0 * DECADE_WIDTH;
/// The linear scale has at most this many steps between its grid lines.
const LINEAR_STEPS: f64 = 8.0;
const ROW_HEIGHT: usize = 18;
const DECADES: [&str; 9] = ["1 ns", "10 ns", "100 ns", "1 µs", "10 µs", "100 µs", "1 ms", "10 ms", "100 ms"];

impl Args {
    pub fn run(&self) -> Result<(), Error> {
        let benchmarks = self.files.iter().map(|file| Benchmark::read(file)).collect::<Result<Vec<_>, _>>()?;
        print(&draw(&benchmarks))
    }
}

/// The times in one file.
struct Benchmark {
    title: String,
    /// Each engine's name and nanoseconds per subject, the fastest first.
    times: Vec<(String, f64)>,
}

impl Benchmark {
    fn read(file: &Path) -> Result<Self, Error> {
        let attempt = format!("read {}", file.display());
        let text = std::fs::read_to_string(file).attempting(&attempt)?;
        let report: Report = serde_json::from_str(&text).attempting(&attempt)?;

        let engines = report.engines.into_iter();
        let mut times: Vec<_> = engines.map(|(name, figures)| (name, figures.ns_per_subject)).collect();
        if let Some((name, _)) = times.iter().find(|(_, time)| *time <= 0.0) {
            return Err(failure(format!("cannot draw {}: the time of `{name}` is not positive", file.display())));
        }
        times.sort_by(|left, right| left.1.total_cmp(&right.1));
        Ok(Self { title: file.file_stem().unwrap_or_default().to_string_lossy().into(), times })
    }

    fn time_of(&self, engine: &str) -> Option<f64> {
        self.times.iter().find(|(name, _)| name == engine).map(|&(_, time)| time)
    }
}

/// Groups of bars that share one scale. All lengths are in pixels.
struct Panel<'a> {
    heading: &'a str,
    /// Each grid line's distance from the start of the bars, and its label.
    grid: Vec<(f64, String)>,
    /// Each group's title and bars.
    groups: Vec<(&'a str, Vec<Bar<'a>>)>,
}

struct Bar<'a> {
    engine: &'a str,
    length: f64,
    caption: String,
}

fn draw(benchmarks: &[Benchmark]) -> String {
    let mut canvas = Canvas::default();
    for panel in [times_panel(benchmarks), isle_panel(benchmarks)] {
        if !panel.groups.is_empty() {
            canvas.panel(&panel);
        }
    }
    canvas.finish()
}

/// The benchmarks without ISLE. A caption gives the time as a multiple of that of generated code.
fn times_panel(benchmarks: &[Benchmark]) -> Panel<'_> {
    let mut groups = Vec::new();
    for benchmark in benchmarks.iter().filter(|benchmark| benchmark.time_of(isle::NAME).is_none()) {
        let base = benchmark.time_of("generated");
        let bars = benchmark.times.iter().map(|(engine, time)| {
            let caption = match base.map(|base| time / base) {
                Some(ratio) if ratio < 10.0 => format!("{ratio:.1}×"),
                Some(ratio) => format!("{ratio:.0}×"),
                None => String::new(),
            };
            Bar { engine, length: DECADE_WIDTH * time.log10().max(0.0), caption }
        });
        groups.push((benchmark.title.as_str(), bars.collect()));
    }
    let grid = DECADES.iter().enumerate().map(|(decade, &label)| (DECADE_WIDTH * decade as f64, label.into()));
    Panel { heading: "time per subject", grid: grid.collect(), groups }
}

/// The races against ISLE. A bar's length is its time as a multiple of ISLE's.
fn isle_panel(benchmarks: &[Benchmark]) -> Panel<'_> {
    let races: Vec<_> = benchmarks.iter().filter_map(|race| Some((race, race.time_of(isle::NAME)?))).collect();
    let ratios = races.iter().flat_map(|(race, isle_time)| race.times.iter().map(move |(_, time)| time / isle_time));
    let largest_ratio = ratios.fold(1.0, f64::max);
    let ratio_per_step = (largest_ratio / LINEAR_STEPS).ceil();
    let steps = (largest_ratio / ratio_per_step).ceil();
    let length_of = |ratio: f64| LINEAR_WIDTH * ratio / (steps * ratio_per_step);

    let mut groups = Vec::new();
    for (race, isle_time) in races {
        let bars = race.times.iter().map(|(engine, time)| {
            let ratio = time / isle_time;
            Bar { engine, length: length_of(ratio), caption: format!("{ratio:.2}×, {time:.1} ns") }
        });
        groups.push((race.title.as_str(), bars.collect()));
    }
    let grid_ratios = (0..=steps as usize).map(|step| step as f64 * ratio_per_step);
    let grid = grid_ratios.map(|ratio| (length_of(ratio), format!("{ratio}×")));
    Panel { heading: "time over ISLE's", grid: grid.collect(), groups }
}

/// An SVG picture that grows downwards.
#[derive(Default)]
struct Canvas {
    /// The headings and grid lines, which lie behind everything else.
    background: Vec<String>,
    foreground: Vec<String>,
    height: usize,
}

impl Canvas {
    fn panel(&mut self, panel: &Panel<'_>) {
        let heading_y = self.height + 24;
        let top = heading_y + 6;
        self.height = top;
        for (title, bars) in &panel.groups {
            self.height += ROW_HEIGHT + 6;
            let y = self.height;
            self.foreground.push(format!(r#"<text x="8" y="{y}" font-weight="bold">{}</text>"#, escaped(title)));
            bars.iter().for_each(|bar| self.bar(bar));
        }
        self.height += 14;

        let bottom = self.height;
        self.background.push(format!(r#"<text x="8" y="{heading_y}">{}</text>"#, panel.heading));
        for (distance, label) in &panel.grid {
            let x = LABELS_WIDTH + distance;
            self.background.push(format!(r##"<path d="M{x:.1} {top}V{bottom}" stroke="#e3e6e9"/>"##));
            self.background.push(format!(r#"<text x="{x:.1}" y="{heading_y}" text-anchor="middle">{label}</text>"#));
        }
    }

    fn bar(&mut self, Bar { engine, length, caption }: &Bar<'_>) {
        self.height += ROW_HEIGHT;
        let baseline = self.height;
        let top = baseline - 11;
        let name_end = LABELS_WIDTH - 8.0;
        let caption_start = LABELS_WIDTH + length + 5.0;
        let colour = colour(engine);
        self.foreground.extend([
            format!(r#"<text x="{name_end}" y="{baseline}" text-anchor="end">{}</text>"#, escaped(engine)),
            format!(r#"<rect x="{LABELS_WIDTH}" y="{top}" width="{length:.1}" height="13" fill="{colour}"/>"#),
            format!(r#"<text x="{caption_start:.1}" y="{baseline}">{caption}</text>"#),
        ]);
    }

    fn finish(self) -> String {
        let size = format!(r#"width="{CHART_WIDTH}" height="{}""#, self.height);
        let mut lines = vec![
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">"#),
            r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        ];
        lines.extend(self.background);
        lines.extend(self.foreground);
        lines.join("\n") + "\n</svg>\n"
    }
}

/// Generated code is blue on the `Store` and light blue on a user's tree. Everything else is grey.
fn colour(engine: &str) -> &'static str {
    match engine {
        "generated" => "#1f6fb2",
        _ if engine.starts_with("generated, ") => "#7fb2dd",
        _ => "#a9b4bf",
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

#[test]
fn a_race_against_isle_is_drawn_on_a_linear_scale_of_its_own() {
    let benchmark = |title: &str, times: &[(&str, f64)]| Benchmark {
        title: title.into(),
        times: times.iter().map(|&(name, time)| (name.into(), time)).collect(),
    };
    let benchmarks = [
        benchmark("race", &[("generated", 5.0), ("ISLE", 10.0), ("generated, arena", 20.0)]),
        benchmark("a<b", &[("generated", 10.0), ("net", 1000.0)]),
    ];
    let bars = |panel: Panel<'_>| -> Vec<String> {
        let bars = panel.groups.iter().flat_map(|(_, bars)| bars);
        bars.map(|bar| format!("{:.0}: {}", bar.length, bar.caption)).collect()
    };
    assert_eq!(bars(times_panel(&benchmarks)), ["70: 1.0×", "210: 100×"]);
    assert_eq!(bars(isle_panel(&benchmarks)), ["140: 0.50×, 5.0 ns", "280: 1.00×, 10.0 ns", "560: 2.00×, 20.0 ns"]);

    let svg = draw(&benchmarks);
    assert!(svg.contains("time over ISLE's") && svg.contains("a&lt;b"), "{svg}");
    assert!(!draw(&benchmarks[1..]).contains("ISLE"));
}
