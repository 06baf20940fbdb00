//! One measured figure, and the table of them all.

/// A row of the table.
pub struct Figure {
    what: String,
    value: f64,
    unit: &'static str,
    peers: Vec<String>,
}

impl Figure {
    /// `what` came to `value`. `unit` may be empty.
    pub fn new(what: impl Into<String>, value: f64, unit: &'static str) -> Self {
        Self { what: what.into(), value, unit, peers: Vec::new() }
    }

    /// Adds what a peer came to, in the same unit.
    pub fn peer(mut self, name: &str, value: f64) -> Self {
        self.peers.push(format!("{name} {}", number(value)));
        self
    }

    fn cells(&self) -> [String; 3] {
        let measured = format!("{} {}", number(self.value), self.unit);
        [self.what.clone(), measured, self.peers.join("; ")]
    }
}

/// The figures under a heading, in aligned columns.
pub fn table(figures: &[Figure]) -> String {
    let heading = ["Figure", "Measured", "Peer"].map(str::to_owned);
    let rows: Vec<_> = [heading].into_iter().chain(figures.iter().map(Figure::cells)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let line = |row: &[String; 3]| {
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
    fn a_figure_stands_beside_its_peers() {
        let figures = [
            Figure::new("Round", 6.0, "s").peer("C", 4.0).peer("Python", 1200.0),
            Figure::new("Memory", 12.0, "B"),
        ];
        assert_eq!(
            table(&figures),
            "Figure  Measured  Peer\nRound   6 s       C 4; Python 1,200\nMemory  12 B\n"
        );
    }
}
