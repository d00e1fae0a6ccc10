//! Making JSON smaller without parsing it. Its lines keep their numbers.

/// Removes the blanks that start a line, from `start` on. No string holds a line end, so none changes.
pub fn remove(json: &mut Vec<u8>, start: usize) {
    let is_utf16 = json.iter().take(4).any(|byte| *byte == 0);
    if is_utf16 {
        return;
    }
    let mut kept = start;
    for index in start..json.len() {
        let is_indentation = matches!(json[index], b' ' | b'\t') && json[..kept].ends_with(b"\n");
        if !is_indentation {
            json[kept] = json[index];
            kept += 1;
        }
    }
    json.truncate(kept);
}
