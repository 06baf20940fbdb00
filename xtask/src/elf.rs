//! What a built image puts into flash and RAM.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use object::elf::{PT_LOAD, SHF_ALLOC, SHF_WRITE};
use object::read::elf::{ElfFile32, ProgramHeader, SectionHeader};
use object::{LittleEndian as LE, Object, ObjectSymbol};

/// Bytes that lie together in flash.
pub struct Segment {
    /// The first one's address.
    pub address: u32,
    /// All of them.
    pub bytes: Vec<u8>,
}

/// An image, read from its ELF file.
pub struct Elf {
    /// Code, constants, and the first values of variables.
    pub flash: Vec<Segment>,
    /// Bytes of RAM in static variables.
    pub statics: u32,
    symbols: BTreeMap<String, u32>,
}

impl Elf {
    /// Reads the file at `path`.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        let file = ElfFile32::<LE>::parse(&*bytes)?;
        let mut flash = Vec::new();
        for header in file.elf_program_headers() {
            if header.p_type(LE) == PT_LOAD && header.p_filesz(LE) > 0 {
                let data = header.data(LE, &*bytes).ok().context("the ELF file is cut short")?;
                flash.push(Segment { address: header.p_paddr(LE), bytes: data.to_vec() });
            }
        }
        let variable = SHF_ALLOC | SHF_WRITE;
        let sections = file.elf_section_table().iter();
        let variables = sections.filter(|section| section.sh_flags(LE) & variable == variable);
        let symbols = file
            .symbols()
            .filter_map(|symbol| Some((symbol.name().ok()?.to_owned(), symbol.address() as u32)));
        let statics = variables.map(|section| section.sh_size(LE)).sum();
        Ok(Self { flash, statics, symbols: symbols.collect() })
    }

    /// A value that the linker script defines.
    pub fn symbol(&self, name: &str) -> Result<u32> {
        self.symbols.get(name).copied().with_context(|| format!("the image has no symbol {name}"))
    }
}
