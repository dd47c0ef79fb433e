//! The compressions that can be around any file.

use super::stream::{Unpacked, Watched, drain};
use super::zstd;
use crate::budget::Budget;
use crate::error::Result;
use bzip2::{bufread::MultiBzDecoder, write::BzEncoder};
use flate2::{bufread::MultiGzDecoder, write::GzEncoder};
use lzma_rust2::{XzOptions, XzReader, XzWriter};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};
use std::io::{self, BufReader, Read, Write};

/// The levels above take ten times as long for a tenth less.
const XZ_LEVEL: u32 = 2;

#[derive(Clone, Copy)]
pub(crate) enum Packing {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Packing {
    pub fn at(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            // The second is a frame without data, with which `pzstd` starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    /// A file's name without the ending of a compression, and that compression.
    pub fn split(name: &str) -> (&str, Option<Self>) {
        let (rest, end) = name.rsplit_once('.').unwrap_or_default();
        match end.to_lowercase().as_str() {
            "gz" => (rest, Some(Self::Gzip)),
            "bz2" => (rest, Some(Self::Bzip2)),
            "xz" => (rest, Some(Self::Xz)),
            "zst" => (rest, Some(Self::Zstd)),
            _ => (name, None),
        }
    }

    /// Hands the unpacked stream to `read`, and then checks it to its end.
    pub fn unpack<T>(
        self,
        reader: &mut dyn Read,
        budget: Budget,
        read: impl FnOnce(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        let mut watched = Watched::new(reader);
        let source = BufReader::with_capacity(1 << 16, &mut watched);
        let kilobytes = (budget.left() >> 10).try_into().unwrap_or(u32::MAX);
        let (decoder, name): (Box<dyn Read>, _) = match self {
            Self::Gzip => (Box::new(MultiGzDecoder::new(source)), "gzip"),
            Self::Bzip2 => (Box::new(MultiBzDecoder::new(source)), "bzip2"),
            Self::Xz => (Box::new(XzReader::new_mem_limit(source, true, kilobytes)), "xz"),
            Self::Zstd => (Box::new(zstd::Decoder::new(source, budget.left())), "zstd"),
        };
        let outcome = {
            let mut unpacked = Unpacked::new(decoder, name, budget);
            read(&mut unpacked).and_then(|found| drain(unpacked).map(|()| found))
        };
        watched.check().and(outcome)
    }

    /// Compresses what `content` writes.
    pub fn pack(
        self,
        writer: &mut dyn Write,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        match self {
            Self::Gzip => {
                let mut encoder = GzEncoder::new(writer, flate2::Compression::default());
                content(&mut encoder).and_then(|()| encoder.try_finish())
            }
            Self::Bzip2 => {
                let mut encoder = BzEncoder::new(writer, bzip2::Compression::default());
                content(&mut encoder).and_then(|()| encoder.try_finish())
            }
            Self::Xz => {
                let mut encoder = XzWriter::new(writer, XzOptions::with_preset(XZ_LEVEL))?;
                content(&mut encoder).and_then(|()| encoder.finish().map(drop))
            }
            Self::Zstd => {
                // In memory, since this encoder panics if a write fails.
                let mut plain = Vec::new();
                content(&mut plain)?;
                writer.write_all(&compress_to_vec(plain.as_slice(), CompressionLevel::Fastest))
            }
        }
    }
}
