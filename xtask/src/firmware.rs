//! `cargo xtask firmware`: builds images, and holds them to their budgets.

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::board::Board;
use crate::elf::Elf;
use crate::image::Image;
use crate::tools::Compiler;

const KIB: u32 = 1024;

/// Which images to build.
#[derive(clap::Args)]
pub struct Options {
    /// Boards for their field images, or such as nrf52840-locate: see docs/firmware.md [default:
    /// every board]
    #[arg(value_parser = Image::named)]
    images: Vec<Image>,
}

/// Bytes of memory.
#[derive(Clone, Copy)]
struct Footprint {
    /// The program, and both slots of the configuration.
    flash: u32,
    /// Static variables, and the stack's budget, to which the tests hold its measured peak.
    ram: u32,
}

impl Footprint {
    fn of(elf: &Elf) -> Result<Self> {
        let program: usize = elf.flash.iter().map(|segment| segment.bytes.len()).sum();
        let store = elf.symbol("_store_end")? - elf.symbol("_store_start")?;
        Ok(Self { flash: program as u32 + store, ram: elf.statics + elf.symbol("_stack_budget")? })
    }

    /// The others run only under QEMU, with all the room that it gives.
    fn budget(image: Image) -> Option<Self> {
        match image {
            Image::Field(Board::Microbit) => Some(Self { flash: 80 * KIB, ram: 10 * KIB }),
            Image::Field(board) if board.has_radio() => {
                Some(Self { flash: 144 * KIB, ram: 24 * KIB })
            }
            // All the RAM of the smallest chip with a radio.
            Image::Job(..) | Image::Example(..) => Some(Self { flash: 192 * KIB, ram: 128 * KIB }),
            // Half a MiB of this flash is the board's store.
            Image::Charging => Some(Self { flash: 608 * KIB, ram: 64 * KIB }),
            _ => None,
        }
    }

    fn check(self, budget: Self) -> Result<String> {
        let text = format!(
            "flash {} of {} bytes, RAM {} of {} bytes",
            self.flash, budget.flash, self.ram, budget.ram
        );
        ensure!(self.flash <= budget.flash && self.ram <= budget.ram, "over budget: {text}");
        Ok(text)
    }
}

/// Builds the images that were asked for.
pub fn run(options: &Options) -> Result<()> {
    let compiler = Compiler::get()?;
    if options.images.is_empty() {
        build(&compiler, Board::value_variants().iter().copied().map(Image::Field))
    } else {
        build(&compiler, options.images.iter().copied())
    }
}

/// Builds each image, and prints its path and its size.
pub fn build(compiler: &Compiler, images: impl IntoIterator<Item = Image>) -> Result<()> {
    for image in images {
        let path = image.build(compiler)?;
        let used = Footprint::of(&Elf::read(&path)?)?;
        match Footprint::budget(image).map(|budget| used.check(budget)) {
            None => println!("{}", path.display()),
            Some(Ok(sizes)) => println!("{}: {sizes}", path.display()),
            Some(Err(error)) => return Err(error.context(image.name())),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_byte_over_either_budget_fails() {
        let budget = Footprint::budget(Image::Field(Board::Microbit)).unwrap();
        assert!(Footprint { flash: 81_920, ram: 10_240 }.check(budget).is_ok());
        assert!(Footprint { flash: 81_921, ram: 10_240 }.check(budget).is_err());
        assert!(Footprint { flash: 81_920, ram: 10_241 }.check(budget).is_err());
    }
}
