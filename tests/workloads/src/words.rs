//! The images' input: little-endian 32-bit words.

#[derive(Default)]
pub struct Words(pub Vec<u8>);

impl Words {
    pub fn word(&mut self, word: u32) {
        self.0.extend(word.to_le_bytes());
    }

    pub fn long(&mut self, long: u64) {
        self.0.extend(long.to_le_bytes());
    }

    /// Their length, and then the bytes padded to whole words.
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.word(bytes.len() as u32);
        self.0.extend(bytes);
        self.0.resize(self.0.len().next_multiple_of(4), 0);
    }

    pub fn floats(&mut self, values: &[f64]) {
        values.iter().for_each(|&value| self.word((value as f32).to_bits()));
    }
}
