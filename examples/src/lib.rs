//! Well-known formats, declared as a user would. Each module is one format, with an edit.

#![allow(missing_docs, reason = "the fields are those of each format's specification")]

pub mod dns;
pub mod elf;
pub mod mp4;
pub mod pcap;
pub mod png;
pub mod tiff;
pub mod ttf;
pub mod zip;
