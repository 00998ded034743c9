//! `cargo xtask chart`: a bar for each engine of each benchmark, on a logarithmic scale.

use crate::{Attempt, bench::Report};
use matcher_gen::{Error, internal::print};
use std::{fmt::Write, path::PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// Files with the output of `bench --json` or `peers --json`. Their names label the groups
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

const LABELS_WIDTH: f64 = 170.0;
const DECADE_WIDTH: f64 = 70.0;
const ROW_HEIGHT: usize = 18;
const DECADES: [&str; 9] = ["1 ns", "10 ns", "100 ns", "1 µs", "10 µs", "100 µs", "1 ms", "10 ms", "100 ms"];

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

impl Args {
    pub fn run(&self) -> Result<(), Error> {
        let (mut bars, mut y) = (String::new(), 30);
        for file in &self.files {
            let attempt = format!("read {}", file.display());
            let report: Report =
                serde_json::from_str(&std::fs::read_to_string(file).attempting(&attempt)?).attempting(&attempt)?;
            let mut engines: Vec<_> =
                report.engines.iter().map(|(name, figures)| (figures.ns_per_subject, name)).collect();
            engines.sort_by(|left, right| left.0.total_cmp(&right.0));
            y += ROW_HEIGHT + 6;
            let title = escaped(&file.file_stem().unwrap_or_default().to_string_lossy());
            _ = writeln!(bars, r#"<text x="8" y="{y}" font-weight="bold">{title}</text>"#);
            let base = report.engines.get("generated").map(|figures| figures.ns_per_subject);
            for (time, name) in engines {
                y += ROW_HEIGHT;
                let (width, colour) =
                    (DECADE_WIDTH * time.log10().max(0.0), if name == "generated" { "#1f6fb2" } else { "#a9b4bf" });
                let ratio = base
                    .map(|base| format!("{:.*}×", usize::from(time < 10.0 * base), time / base))
                    .unwrap_or_default();
                _ = writeln!(
                    bars,
                    r#"<text x="{}" y="{y}" text-anchor="end">{}</text>"#,
                    LABELS_WIDTH - 8.0,
                    escaped(name)
                );
                _ = writeln!(
                    bars,
                    r#"<rect x="{LABELS_WIDTH}" y="{}" width="{width:.1}" height="13" fill="{colour}"/>"#,
                    y - 11
                );
                _ = writeln!(bars, r#"<text x="{:.1}" y="{y}">{ratio}</text>"#, LABELS_WIDTH + width + 5.0);
            }
        }
        let (width, height) = (LABELS_WIDTH + DECADE_WIDTH * 9.5, y + 14);
        let mut svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="12">"#
        );
        svg +=
            "\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n<text x=\"8\" y=\"24\">time per subject</text>\n";
        for (decade, label) in DECADES.iter().enumerate() {
            let x = LABELS_WIDTH + DECADE_WIDTH * decade as f64;
            _ = writeln!(
                svg,
                r##"<path d="M{x} 30V{height}" stroke="#e3e6e9"/><text x="{x}" y="24" text-anchor="middle">{label}</text>"##
            );
        }
        print(&format!("{svg}{bars}</svg>\n"))
    }
}
