# frozen_string_literal: true

require_relative '../lib/pager'

RSpec.describe Pager do
  it 'has no page for nothing' do
    expect(Pager.pages([])).to be_empty
  end

  it 'takes another page size' do
    Pager.config.per_page = 2
    expect(Pager.pages([1, 2, 3])).to eq([[1, 2], [3]])
  end

  it 'fits ten items on a page' do
    expect(Pager.pages((1..10).to_a).size).to eq(1)
  end
end
