# frozen_string_literal: true

require_relative '../lib/search'

RSpec.describe Search do
  it 'finds a whole word' do
    expect(Search.call(%w[tea milk], 'milk')).to eq(['milk'])
  end

  it 'finds a prefix behind the flag' do
    Flipper.enable(:prefix_search)
    expect(Search.call(%w[tea milk], 'mi')).to eq(['milk'])
  end

  it 'ignores part of a word' do
    expect(Search.call(%w[tea milk], 'te')).to be_empty
  end
end
