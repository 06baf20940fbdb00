//! One measured figure, and the table of them all.

/// A row of the table.
pub struct Figure {
    what: String,
    value: f64,
    unit: &'static str,
    peers: Vec<String>,
    targets: Vec<String>,
    met: bool,
}

impl Figure {
    /// `what` came to `value`. `unit` may be empty.
    pub fn new(what: impl Into<String>, value: f64, unit: &'static str) -> Self {
        Self { what: what.into(), value, unit, peers: Vec::new(), targets: Vec::new(), met: true }
    }

    /// Adds what a peer came to, in the same unit.
    pub fn peer(mut self, name: &str, value: f64) -> Self {
        self.peers.push(format!("{name} {}", number(value)));
        self
    }

    /// Adds a target: no more than `limit`.
    pub fn at_most(mut self, limit: f64) -> Self {
        self.met &= self.value <= limit;
        self.targets.push(format!("≤ {}", number(limit)));
        self
    }

    /// Adds a target: no less than `limit`.
    pub fn at_least(mut self, limit: f64) -> Self {
        self.met &= self.value >= limit;
        self.targets.push(format!("≥ {}", number(limit)));
        self
    }

    fn cells(&self) -> [String; 5] {
        let verdict = match (self.targets.is_empty(), self.met) {
            (true, _) => "",
            (false, true) => "met",
            (false, false) => "MISSED",
        };
        let measured = format!("{} {}", number(self.value), self.unit);
        let (peers, targets) = (self.peers.join("; "), self.targets.join("; "));
        [self.what.clone(), measured, peers, targets, verdict.to_owned()]
    }
}

/// The figures under a heading, in aligned columns.
pub fn table(figures: &[Figure]) -> String {
    let heading = ["Figure", "Measured", "Peer", "Target", ""].map(str::to_owned);
    let rows: Vec<_> = [heading].into_iter().chain(figures.iter().map(Figure::cells)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let line = |row: &[String; 5]| {
        let pad = |(column, cell)| format!("{cell:0$}  ", width(column).unwrap_or_default());
        row.iter().enumerate().map(pad).collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// Whole and large numbers in full, and others to three digits.
fn number(value: f64) -> String {
    if !value.is_finite() {
        return value.to_string();
    }
    if value.fract() != 0.0 && value.abs() < 100.0 {
        let decimals = (2.0 - value.abs().log10().floor()) as usize;
        return if decimals > 5 { format!("{value:.2e}") } else { format!("{value:.decimals$}") };
    }
    let mut text = format!("{value:.0}");
    for end in (usize::from(value < 0.0) + 1..text.len().saturating_sub(2)).rev().step_by(3) {
        text.insert(end, ',');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_easy_to_read() {
        let values = [0.0, 999.0, 1000.0, -123_456.7, 1_234_567.0, 1.5, 0.041_23, 2e-5];
        let texts = ["0", "999", "1,000", "-123,457", "1,234,567", "1.50", "0.0412", "2.00e-5"];
        assert_eq!(values.map(number), texts);
    }

    #[test]
    fn a_figure_must_meet_every_target() {
        let figure = |value| Figure::new("Round", value, "s").at_most(5.0).at_least(2.0);
        let verdicts = [1.0, 5.0, 6.0, f64::NAN].map(|value| figure(value).met);
        assert_eq!(verdicts, [false, true, false, false]);
        assert_eq!(
            table(&[figure(6.0).peer("C", 4.0)]),
            "Figure  Measured  Peer  Target\nRound   6 s       C 4   ≤ 5; ≥ 2  MISSED\n"
        );
    }
}
