//! Version 7.3: an HDF5 file behind MATLAB's header.
//!
//! A full array is a dataset with its axes reversed. A sparse one is a group of the datasets `jc`,
//! `ir` and `data`, with its number of rows as an attribute. A struct is a group of its fields.

use crate::budget::Budget;
use crate::bytes::binary::{Endian, Numbers, Type};
use crate::bytes::shield::shielded;
use crate::entries::{Entries, Offsets, Shape};
use crate::error::{Error, Result, invalid, refuse};
use crate::formats::members::{MAX_DEPTH, MAX_MEMBERS, Member, Members};
use crate::formats::{Contents, Context};
use crate::{Field, Format};
use hdf5_reader::group::Group;
use hdf5_reader::{Attribute, ByteOrder, Dataset, Datatype, Hdf5File, OpenOptions};
use iluff::Complex64;

const HDF5_START: usize = 512;
/// Deflate packs no tighter, so a dataset that claims more is not in the file.
const MAX_PACKING: usize = 1032;
/// Classes whose datasets hold numbers, but no array of them.
const NOT_NUMERIC: [&str; 3] = ["char", "cell", "function_handle"];

pub(crate) fn is_at(head: &[u8]) -> bool {
    let is_hdf5 = head.get(HDF5_START..).is_some_and(|rest| rest.starts_with(b"\x89HDF\r\n"));
    head.starts_with(b"MATLAB 7.3 MAT-file") || head.starts_with(b"MATLAB") && is_hdf5
}

pub(crate) fn read(bytes: Vec<u8>, context: Context) -> Result<Contents> {
    let context = context.holding(bytes.len());
    let max_bytes = bytes.len().saturating_mul(MAX_PACKING);
    let options = OpenOptions::default().with_max_chunk_bytes(max_bytes.min(context.budget.left()));
    let mut search = Search { members: Members::new(context), max_bytes, groups: 0 };
    shielded("the MAT-file of version 7.3", || {
        let file = Hdf5File::from_vec_with_options(bytes, options).map_err(damaged)?;
        search.visit(&file.root_group().map_err(damaged)?, "", 0)
    })?;
    search.members.choose()
}

fn damaged(error: hdf5_reader::error::Error) -> Error {
    invalid!("the MAT-file of version 7.3 is cut off or damaged ({error})")
}

struct Search<'a> {
    members: Members<'a>,
    max_bytes: usize,
    /// Counted, since groups can link to one another.
    groups: usize,
}

impl Search<'_> {
    fn visit(&mut self, group: &Group, prefix: &str, depth: usize) -> Result<()> {
        let (groups, datasets) = group.members().map_err(damaged)?;
        self.groups += groups.len();
        if self.groups > MAX_MEMBERS {
            refuse!("the file holds more than {MAX_MEMBERS} structs and sparse arrays");
        }
        for dataset in datasets {
            self.add_full(format!("{prefix}{}", dataset.name()), &dataset)?;
        }
        // `#refs#` and `#subsystem#` hold the insides of cells and objects.
        for group in groups.iter().filter(|group| !group.name().starts_with('#')) {
            let name = format!("{prefix}{}", group.name());
            match group.attribute("MATLAB_sparse") {
                Ok(rows) => self.add_sparse(name, group, &rows)?,
                Err(_) if depth < MAX_DEPTH => self.visit(group, &(name + "."), depth + 1)?,
                Err(_) => {}
            }
        }
        Ok(())
    }

    fn add_full(&mut self, name: String, dataset: &Dataset) -> Result<()> {
        let class = dataset.attribute("MATLAB_class").and_then(|class| class.read_string());
        let is_other = class.is_ok_and(|class| NOT_NUMERIC.contains(&class.as_str()))
            || ["MATLAB_empty", "MATLAB_object_decode"]
                .iter()
                .any(|key| dataset.attribute(key).is_ok());
        let (Some(element), &[cols @ (1..), rows @ (1..)], false) =
            (Element::of(dataset.dtype()), dataset.shape(), is_other)
        else {
            return Ok(());
        };
        let shape = Shape::general(rows as usize, cols as usize, element.field());
        let budget = self.members.context.budget;
        let entries = self.load(dataset, budget).and_then(|array| {
            let values = (0..array.len()).map(|k| array.value(k));
            Entries::dense(shape, values, budget.holding(array.bytes.len()))
        });
        self.members.push(Member::variable(Format::Matlab, name, shape, false, entries))
    }

    fn add_sparse(&mut self, name: String, group: &Group, rows: &Attribute) -> Result<()> {
        let pointers = group.dataset("jc").map_err(damaged)?;
        let cols = pointers.num_elements().map_err(damaged)?.saturating_sub(1);
        // A matrix of zeros has no values, and so no type.
        let element = group.dataset("data").ok().and_then(|data| Element::of(data.dtype()));
        let field = element.map_or(Field::Real, Element::field);
        let rows = rows.read_as_f64().map_err(damaged)?;
        let shape = Shape::general(rows as usize, cols as usize, field);
        let entries = self.sparse(group, &pointers, shape);
        self.members.push(Member::variable(Format::Matlab, name, shape, true, entries))
    }

    fn sparse(&self, group: &Group, pointers: &Dataset, shape: Shape) -> Result<Entries> {
        let mut budget = self.members.context.budget;
        budget.check("the pointers", shape.cols.saturating_mul(2 * size_of::<usize>()))?;
        let pointers =
            self.load(pointers, budget)?.numbers().indices("jc").collect::<Result<_>>()?;
        let offsets = Offsets::new(pointers, shape.cols, 0)?;
        if offsets.total() == 0 {
            return Entries::new(shape, 0, budget);
        }
        let mut load = |name| -> Result<_> {
            let array = self.load(&group.dataset(name).map_err(damaged)?, budget)?;
            offsets.check_within(array.len(), name)?;
            budget = budget.holding(array.bytes.len());
            Ok(array)
        };
        let (rows, values) = (load("ir")?, load("data")?);
        let mut entries = Entries::new(shape, offsets.total(), budget)?;
        for (col, k) in offsets.entries() {
            entries.push(rows.numbers().index(k, "ir")?, col, values.value(k))?;
        }
        Ok(entries)
    }

    fn load(&self, dataset: &Dataset, budget: Budget) -> Result<Array> {
        let name = dataset.name().escape_debug();
        let element =
            Element::of(dataset.dtype()).ok_or_else(|| invalid!("{name} holds no numbers"))?;
        let len = dataset.raw_byte_len().map_err(damaged)?;
        if len > self.max_bytes {
            refuse!("{name} claims {len} bytes, more than the file can hold");
        }
        budget.check("the array", len)?;
        Ok(Array { bytes: dataset.read_raw_bytes().map_err(damaged)?, element })
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Element {
    ty: Type,
    endian: Endian,
    is_complex: bool,
}

impl Element {
    fn of(datatype: &Datatype) -> Option<Self> {
        let (ty, order) = match *datatype {
            Datatype::FloatingPoint { size: 4, byte_order } => (Type::Single, byte_order),
            Datatype::FloatingPoint { size: 8, byte_order } => (Type::Double, byte_order),
            Datatype::FixedPoint { size: size @ 1..=8, signed, byte_order } => {
                (if signed { Type::Signed } else { Type::Unsigned }(size.into()), byte_order)
            }
            Datatype::Compound { size, ref fields } => {
                let [re, im] = fields.as_slice() else { return None };
                let part = Self::of(&re.datatype).filter(|part| !part.is_complex)?;
                let width = part.ty.bytes() as u32;
                let is_pair = re.name.starts_with('r')
                    && re.datatype == im.datatype
                    && (re.byte_offset, im.byte_offset, size) == (0, width, 2 * width);
                return is_pair.then_some(Self { is_complex: true, ..part });
            }
            _ => return None,
        };
        let endian = if order == ByteOrder::BigEndian { Endian::Big } else { Endian::Little };
        Some(Self { ty, endian, is_complex: false })
    }

    fn field(self) -> Field {
        self.ty.field(self.is_complex)
    }
}

struct Array {
    bytes: Vec<u8>,
    element: Element,
}

impl Array {
    fn numbers(&self) -> Numbers<'_> {
        Numbers { bytes: &self.bytes, ty: self.element.ty, endian: self.element.endian }
    }

    fn len(&self) -> usize {
        self.numbers().len() >> usize::from(self.element.is_complex)
    }

    fn value(&self, position: usize) -> Complex64 {
        self.numbers().scalar(position, self.element.is_complex)
    }
}
