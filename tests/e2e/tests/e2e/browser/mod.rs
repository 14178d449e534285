mod pages;
pub mod sessions;
