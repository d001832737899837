# frozen_string_literal: true

module Mtbisect
  module RSpec
    # Remembers which spec file declared each top-level group. The metadata will not do: it names the file of the
    # block, which for shared examples and macros is a support file.
    class Declarations
      def initialize(session, world)
        @session = session
        @world = world
        @files = {}
      end

      # Keeps its own list, because RSpec empties the world's when filters leave nothing to run.
      def groups
        @files.keys
      end

      # The groups that are new since the last call belong to this file, or else to their own.
      def collect(file = nil)
        @world.example_groups.drop(@files.size).each do |group|
          @files[group] = @session.absolute(file || group.metadata[:absolute_file_path])
        end
      end

      def file_of(group)
        @files[group.parent_groups.last]
      end

      def titles(group)
        group.parent_groups.reverse.map { |parent| parent.description.to_s }
      end

      def catalogue
        Catalogue.new(groups.flat_map { |group| entries(group) })
      end

      private

      # An id counts the examples and child groups of a group together, as they were declared.
      def entries(group)
        shared = { file: @session.relative(file_of(group)), **hook_fields(group) }
        chosen = group.filtered_examples.to_h { |example| [example, true] }
        (group.examples + group.children).sort_by { |item| item.metadata[:scoped_id][/\d+\z/].to_i }.flat_map do |item|
          next entries(item) if item.is_a?(Class)

          [Entry.new(item, describe(item).merge(shared), item.skipped? || !chosen[item] || nil)]
        end
      end

      def hook_fields(group)
        Catalogue.hook_fields(Internals.context_hooks(group)) { |file| @session.absolute(file) == file_of(group) }
      end

      # An example without a description is "example at ./spec/cart_spec.rb:7" until it has run.
      def describe(example)
        group = example.example_group
        file = file_of(group)
        levels = [example, *group.parent_groups].map(&:metadata)
        site = levels.find { |metadata| @session.absolute(metadata[:absolute_file_path]) == file }
        addressable = @session.absolute(example.metadata[:rerun_file_path]) == file
        { name: [*titles(group), unpatched(example.description.to_s)], line: site && site[:line_number],
          handle: (example.metadata[:scoped_id] if addressable) }
      end

      def unpatched(title)
        file, line = title.match(/\Aexample at (.+):(\d+)\z/)&.captures
        earlier = file && @session.job.dig(:patched, @session.relative(File.expand_path(file)).to_sym, line.to_i - 1)
        earlier ? "example at #{file}:#{earlier}" : title
      end
    end
  end
end
