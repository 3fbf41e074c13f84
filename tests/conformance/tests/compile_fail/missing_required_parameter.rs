use miva_functions::product::ProductInsert;

fn main() {
    let _ = ProductInsert::new("TEE-02");
}
