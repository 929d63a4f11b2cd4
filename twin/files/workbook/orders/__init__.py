"""Order lists, as people keep them and as ERP systems export them."""
