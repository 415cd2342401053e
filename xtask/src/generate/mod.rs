//! Large, well-sorted scripts for measuring. They have no `check-sat`, so a solver only reads them.

mod deep;
mod wide;

use std::io::{self, Write};

use anyhow::{Context, Result, bail};
use fastrand::Rng;

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Wide,
    Deep,
}

/// At least `bytes` long, and little more.
pub fn script(shape: Shape, bytes: usize, seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    match shape {
        Shape::Wide => wide::script(bytes, random),
        Shape::Deep => deep::script(bytes, random),
    }
}

pub fn print(shape: &str, megabytes: &str, seed: &str) -> Result<()> {
    let shape = match shape {
        "wide" => Shape::Wide,
        "deep" => Shape::Deep,
        _ => bail!("the shape must be `wide` or `deep`"),
    };
    let megabytes = megabytes.parse::<f64>().ok().filter(|size| *size > 0.0 && *size <= 1000.0);
    let bytes = megabytes.context("MEGABYTES must be above 0, and at most 1000")? * 1e6;
    let seed = seed.parse().context("SEED must be a whole number")?;
    match io::stdout().write_all(script(shape, bytes as usize, seed).as_bytes()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => Ok(written?),
    }
}

/// One of `0..=latest`. Programs mostly use what they have just defined.
fn recent(latest: u32, random: &mut Rng) -> u32 {
    let reach = if random.u32(..8) == 0 { latest } else { latest.min(12) };
    latest - random.u32(..=reach)
}

#[cfg(test)]
mod tests {
    use smtls_analysis::{Document, Options};

    use super::*;

    const SHAPES: [Shape; 2] = [Shape::Wide, Shape::Deep];

    #[test]
    fn scripts_follow_the_standard_and_have_the_size_asked_for() {
        for shape in SHAPES {
            for (bytes, seed) in [(1, 0), (5_000, 1), (100_000, 2)] {
                let text = script(shape, bytes, seed);
                assert!((bytes..bytes + 2_000).contains(&text.len()), "{shape:?}: {}", text.len());
                let options = Options { strict: true, hints: false, ..Options::default() };
                let found = Document::new(text, options).snapshot().diagnostics();
                assert!(found.is_empty(), "{shape:?}: {found:?}");
            }
        }
    }

    #[test]
    fn the_seed_settles_the_script() {
        for shape in SHAPES {
            assert_eq!(script(shape, 5_000, 7), script(shape, 5_000, 7));
            assert_ne!(script(shape, 5_000, 7), script(shape, 5_000, 8));
        }
    }
}
