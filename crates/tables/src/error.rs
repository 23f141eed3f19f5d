//! Why a file cannot be read at all.

pub const MAX_BYTES: u64 = 256 << 20;
pub(super) const MAX_ROW_BYTES: u64 = 128 << 10;

#[derive(Debug)]
pub enum SheetError {
    /// Says which limit the file is over.
    TooLarge(&'static str),
    /// The temporary folder failed, through no fault of the file.
    Disk(std::io::Error),
    /// A fault of the whole file.
    Unreadable(String),
    /// A line that cannot be read past.
    Line(u64, &'static str),
    Header {
        line: u64,
        seen: Vec<String>,
        faults: Vec<HeaderFault>,
    },
}

#[derive(Debug)]
pub struct HeaderFault {
    /// The header as it stands in the file, or the name of a field that no column gives.
    pub name: String,
    /// False for a missing field while the file has headers that could be mapped to it.
    pub is_column: bool,
    pub detail: String,
}

impl SheetError {
    pub const OVER_THE_LIMITS: Self =
        Self::TooLarge("an import takes up to 256 MiB and 1,000,000 rows; split the file");
}

impl From<std::io::Error> for SheetError {
    fn from(error: std::io::Error) -> Self {
        Self::Disk(error)
    }
}

pub type Result<T> = std::result::Result<T, SheetError>;
