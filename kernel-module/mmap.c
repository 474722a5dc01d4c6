// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Mappings are filled in on a fault and torn down on an unbind. A later access
 * raises SIGBUS: the hardware may be gone, and reaching for it can hang the bus.
 */
#include <linux/capability.h>
#include <linux/mm.h>
#include <linux/vmalloc.h>

#include "compat.h"
#include "lock.h"

static unsigned long bank_pages(const struct pioctl_bank *bank)
{
	return PFN_UP(bank->info.mmap_offset + bank->info.size);
}

static unsigned long page_frame(const struct pioctl_bank *bank, pgoff_t page)
{
	if (bank->memory)
		return vmalloc_to_pfn(bank->memory + (page << PAGE_SHIFT));
	return PHYS_PFN(bank->info.address) + page;
}

static bool shares_a_page(const struct pioctl_bank *bank)
{
	return !bank->memory &&
	       !IS_ALIGNED(bank->info.address | bank->info.size, PAGE_SIZE);
}

static vm_fault_t map_page(struct vm_fault *vmf)
{
	struct pioctl_bank *bank = vmf->vma->vm_private_data;
	vm_fault_t result = VM_FAULT_SIGBUS;

	mutex_lock(&bank->files_lock);
	if (!READ_ONCE(bank->gone) && vmf->pgoff < bank_pages(bank))
		result = vmf_insert_pfn(vmf->vma, vmf->address,
					page_frame(bank, vmf->pgoff));
	mutex_unlock(&bank->files_lock);
	return result;
}

static const struct vm_operations_struct pioctl_vm_ops = {
	.fault = map_page,
};

/*
 * The kernel itself keeps a shared mapping of a read-only file from ever
 * becoming writable, and a read-only bank has no other kind of file.
 */
int pioctl_mmap(struct file *filp, struct vm_area_struct *vma)
{
	struct pioctl_file *file = filp->private_data;
	struct pioctl_bank *bank = file->bank;
	unsigned long pages = bank_pages(bank);
	int err = pioctl_state(bank);

	if (err)
		return err;
	if (!(bank->info.capabilities & PIOCTL_CAP_MMAP))
		return -EOPNOTSUPP;
	/* A private mapping would copy the registers with memcpy(). */
	if (!(vma->vm_flags & VM_MAYSHARE))
		return -EINVAL;
	if (vma->vm_pgoff >= pages || vma_pages(vma) > pages - vma->vm_pgoff)
		return -ERANGE;
	if (shares_a_page(bank) && !capable(CAP_SYS_RAWIO))
		return -EPERM;

	pioctl_vm_flags_set(vma, VM_IO | VM_PFNMAP | VM_DONTEXPAND | VM_DONTDUMP);
	if (!bank->memory)
		vma->vm_page_prot = pgprot_noncached(vma->vm_page_prot);
	vma->vm_ops = &pioctl_vm_ops;
	vma->vm_private_data = bank;
	return 0;
}

/* A mapping keeps its file open, so the list of files finds them all. */
void pioctl_revoke_mappings(struct pioctl_bank *bank)
{
	struct pioctl_file *file;

	mutex_lock(&bank->files_lock);
	list_for_each_entry(file, &bank->files, node)
		unmap_mapping_range(file->mapping, 0, 0, 1);
	mutex_unlock(&bank->files_lock);
}
